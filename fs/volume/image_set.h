#pragma once

#include "formats/registry.h"
#include "fs/volume/image_files.h"

namespace legacyfs {

// The images that make up one volume, opened and recognised.
class ImageSet {
 public:
  // Throws with the image's path in front.
  ImageSet(std::vector<std::string> paths, Options options, Host& host);

  const Volume& volume() const { return volume_; }
  const System& system() const { return *recognition_.system; }
  const std::string& reason() const { return recognition_.reason; }
  std::span<const Medium> media() const { return media_; }
  const Options& options() const { return options_; }
  const std::string& path() const { return first_image().path(); }

  Timestamp modified() const { return first_image().status().modified_ns / 1'000'000'000; }
  // When the host last saw a change to any of the images.
  timespec changed() const;
  Space space() const;

  std::vector<HostStatus> statuses() const;
  // Of the files beside the image that belong to it.
  std::vector<std::string> companion_paths() const;

  // Throws once another program has changed one of the images.
  void require_unchanged() const;

  bool is_writable() const { return written_image() != nullptr; }
  // Null unless it is writable.
  const ChangeableImage* written_image() const { return files_.written(); }
  // The resolved path of the host file that takes the changes.
  const std::string& written_path() const { return files_.written_file().resolved_path(); }
  bool has_overlaid_changes() const { return files_.has_overlaid_changes(); }
  // Counts the changes.
  uint64_t generation() const { return generation_; }
  // As ChangeableImage::change. After a failure the volume must be reloaded.
  void change(const std::function<void()>& writes);
  // The volume as a fresh mount will find it. Call it during a change, once all is written.
  const Volume& changed_volume();
  void reload();
  // With the option `batch`: makes all the changes so far, as one. Nothing is to be read
  // afterwards.
  void apply_batch(const ShareSink& progress) { files_.apply_batch(progress); }

 private:
  struct Reopened {
    std::vector<Medium> media;
    Volume volume;
  };

  HostImage& first_image() const { return *files_.images().front(); }
  Medium open_medium_at(const std::string& path, const std::string& container);
  void add(const std::string& path);
  void require_writable() const;
  void require_same_kind();

  Options options_;
  ImageFiles files_;
  uint64_t generation_ = 0;
  std::vector<Medium> media_;
  Recognition recognition_{};
  Volume volume_;
  std::optional<Reopened> reopened_;  // since the last change, for the reload that may follow it
};

}  // namespace legacyfs
