#pragma once

#include <memory>
#include <span>
#include <string>

#include "devices/disk/sector_disk.h"
#include "devices/disk/track_disk.h"
#include "devices/image/image_file.h"
#include "devices/tape/tape.h"

namespace legacyfs {

// How a file that belongs to an image, such as its index, is named after it.
struct CompanionName {
  std::string suffix;  // also found in upper case
  bool replaces_extension = false;
  bool takes_changes = false;  // within those of the image, unless these go to an overlay
};

// An image, and the device inside it if its container was recognised.
struct Medium {
  std::shared_ptr<ImageFile> image;
  std::shared_ptr<Tape> tape;
  std::shared_ptr<TrackDisk> tracks;
  std::shared_ptr<SectorDisk> sectors;
  std::string container_kind = "flat";  // the value of container= that opens it so again
  // Only for a system's `bid` and `open`. Gives null if there is no such file.
  std::function<std::shared_ptr<ImageFile>(const CompanionName&)> open_companion =
      [](const CompanionName&) { return nullptr; };

  bool has_container() const { return tape || tracks || sectors; }
  // "flat" for a file in no known container.
  std::string container() const;

  // `require_tape` and `require_tracks` throw ErrorKind::unsupported if the image holds another
  // device, or none.
  const std::shared_ptr<Tape>& require_tape() const;
  const std::shared_ptr<TrackDisk>& require_tracks() const;
};

struct ContainerOptions {
  std::string forced;  // a container's name or "flat"; empty to go by content
  std::vector<std::string> shadows;
  ImageOpener open_image;
};

struct Container {
  std::string_view name;
  std::string_view twin;  // a variant that the same code reads, or empty
  std::string_view description;
  std::string_view evidence;
  bool (*recognises)(const ImageFile&);
  void (*attach)(Medium&, const ContainerOptions&);
};

// In the order they are tried: the surest self-checks first.
std::span<const Container> containers();
std::vector<std::string> container_names();

Medium open_medium(std::shared_ptr<ImageFile> image, const ContainerOptions& options = {});

}  // namespace legacyfs
