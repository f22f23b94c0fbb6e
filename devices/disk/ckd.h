#pragma once

#include "devices/disk/track_disk.h"

namespace legacyfs {

// Hercules's plain count-key-data images.
bool is_ckd_disk(const ImageFile& image);
// Finds the other files of a split pack by Hercules's naming rule.
std::shared_ptr<TrackDisk> open_ckd_disk(const std::shared_ptr<ImageFile>& image,
                                         const ImageOpener& open_image);

// Lays out an image in which every track is empty.
void format_ckd_disk(ImageFile& image, const TrackGeometry& geometry);

}  // namespace legacyfs
