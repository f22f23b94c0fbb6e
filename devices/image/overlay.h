#pragma once

#include "devices/image/host_image.h"
#include "devices/image/overlay_file.h"
#include "devices/image/patched_image.h"

namespace legacyfs {

// A host file, and its bytes once they are unpacked.
struct Underlay {
  std::shared_ptr<const HostImage> file;
  std::shared_ptr<const ImageFile> content;
};

// What an overlay lies on: an image, or a pack and its shadows. The last takes the changes.
using Underlays = std::vector<Underlay>;

// An image with the changes that a file of their own keeps. That file has a journal as any image
// does, so each change to it is atomic. The image is only read.
class Overlay final : public PatchedImage {
 public:
  // Makes a file without changes. What it returns spares the opening a second look at the images.
  static overlay_file::Identity create(Host& host, const std::string& path,
                                       const Underlays& images);

  // Throws, and changes nothing, if the file is torn or the images are not as they were.
  Overlay(Host& host, const std::string& path, HostImage::Access access, Underlays images,
          std::optional<overlay_file::Identity> identity = std::nullopt);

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
  void require_same_image(const overlay_file::Identity& known) const;
  // Of all the bytes of the images, with `top` in place of the last.
  uint32_t whole_checksum(const ImageFile& top) const;
  void save(std::optional<overlay_file::Commit> commit);

  Underlays images_;
  overlay_file::Identity identity_;
  std::shared_ptr<HostImage> file_;
};

}  // namespace legacyfs
