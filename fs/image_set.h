#pragma once

#include "devices/host_image.h"
#include "formats/registry.h"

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
  const std::string& path() const { return images_.front()->path(); }

  Timestamp modified() const { return images_.front()->modified_ns() / 1'000'000'000; }
  Space space() const;

  // Throws once another program has changed one of the images.
  void require_unchanged() const;

 private:
  void add(const std::string& path, Host& host);

  Options options_;
  std::vector<std::shared_ptr<HostImage>> images_;
  std::vector<Medium> media_;
  Recognition recognition_{};
  Volume volume_;
};

}  // namespace legacyfs
