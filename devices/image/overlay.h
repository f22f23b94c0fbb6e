#pragma once

#include "devices/image/host_image.h"
#include "devices/image/overlay_file.h"
#include "devices/image/patched_image.h"

namespace legacyfs {

// An image with the changes that a file of their own keeps. That file has a journal as any image
// does, so each change to it is atomic. The image is only read.
class Overlay final : public PatchedImage {
 public:
  // Makes a file without changes. `content` has the bytes of `image`, unpacked if need be.
  static void create(Host& host, const std::string& path, const HostImage& image,
                     const ImageFile& content);

  // Throws, and changes nothing, if the file is torn or the image is not as it was.
  Overlay(Host& host, const std::string& path, HostImage::Access access,
          std::shared_ptr<const HostImage> image, std::shared_ptr<const ImageFile> content);

  void require_writable() const override;
  uint64_t free_bytes() const override { return file_->free_bytes(); }

  const std::shared_ptr<HostImage>& file() const { return file_; }
  bool has_changes() const;
  // Notes in the file that the image is about to get the changes. Whoever opens it after a crash
  // can then tell whether it has them.
  void begin_commit();

 private:
  ImageFile& store() const override { return *file_; }
  void keep(const std::function<void()>& writes) override;
  void keep_in_new_store(const std::function<void(const ImageFile& old)>& writes) override;
  bool kept_despite_failure() const override { return file_->has_last_change(); }

  void load();
  void require_same_image(const overlay_file::Contents& contents) const;
  void save(std::optional<uint32_t> commit_checksum);

  std::shared_ptr<const HostImage> image_;
  overlay_file::Identity identity_;
  std::shared_ptr<HostImage> file_;
};

}  // namespace legacyfs
