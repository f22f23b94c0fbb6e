#pragma once

#include "devices/disk/sector_disk.h"

namespace legacyfs {

// Dunfield's ImageDisk (.imd) images of diskettes. Tracks are found by their physical cylinder.
bool is_imagedisk(const ImageFile& image);
std::shared_ptr<SectorDisk> open_imagedisk(std::shared_ptr<ImageFile> image);

// Lays out a single-density diskette of zeros.
void format_imagedisk(ImageFile& image, const SectorGeometry& geometry, unsigned cylinders);

}  // namespace legacyfs
