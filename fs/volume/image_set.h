#pragma once

#include "devices/image/host_image.h"
#include "formats/registry.h"

namespace legacyfs {

bool asks_to_write(const Options& options);

// The images that make up one volume, opened and recognised.
class ImageSet {
 public:
  // Throws with the image's path in front.
  ImageSet(std::vector<std::string> paths, Options options, Host& host);

  const Volume& volume() const { return volume_; }
  const System& system() const { return *recognition_.system; }
  const std::string& reason() const { return recognition_.reason; }
  std::span<const Medium> media() const { return media_; }
  const std::string& path() const { return images_.front()->path(); }

  Timestamp modified() const { return images_.front()->status().modified_ns / 1'000'000'000; }
  // When the host last saw a change to any of the images.
  timespec changed() const;
  Space space() const;

  std::vector<HostStatus> statuses() const;

  // Throws once another program has changed one of the images.
  void require_unchanged() const;

  bool is_writable() const { return written_ != nullptr; }
  // Null unless it is writable.
  const HostImage* written_image() const { return written_.get(); }
  // Counts the changes.
  uint64_t generation() const { return generation_; }
  // As HostImage::change. After a failure the volume must be reloaded.
  void change(const std::function<void()>& writes);
  // The volume as a fresh mount will find it. Call it during a change, once all is written.
  const Volume& changed_volume();
  void reload();

 private:
  struct Reopened {
    std::vector<Medium> media;
    Volume volume;
  };

  std::shared_ptr<HostImage> open_image(const std::string& path);
  std::shared_ptr<ImageFile> open_content(const std::string& path);
  Medium open_medium_at(const std::string& path, const std::string& container);
  void add(const std::string& path);
  void require_writable() const;
  void require_same_kind();

  Host& host_;
  std::vector<std::string> shadows_;
  std::string written_path_;
  std::shared_ptr<HostImage> written_;
  uint64_t generation_ = 0;

  Options options_;
  std::vector<std::shared_ptr<HostImage>> images_;
  std::vector<Medium> media_;
  Recognition recognition_{};
  Volume volume_;
  std::optional<Reopened> reopened_;  // since the last change, for the reload that may follow it
};

}  // namespace legacyfs
