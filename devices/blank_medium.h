#pragma once

#include "devices/medium.h"

// Lays out an empty container in an image that is being made. `container` is a name as container=
// takes it; one of the wrong kind throws ErrorKind::usage.
namespace legacyfs {

struct BlankMedium {
  std::shared_ptr<ImageFile> image;
  std::string container;

  std::shared_ptr<Tape> tape() const;
  std::shared_ptr<TrackDisk> tracks(const TrackGeometry& geometry) const;
  std::shared_ptr<SectorDisk> sectors(const SectorGeometry& geometry, unsigned cylinders) const;
};

// The container that a file name's extension stands for; empty if none.
std::string container_for_name(std::string_view path);

}  // namespace legacyfs
