#pragma once

#include "devices/disk/track_disk.h"

namespace legacyfs {

// Hercules's compressed count-key-data images, and their shadows.
bool is_cckd_disk(const ImageFile& image);
// `files` are the base and then its shadows, oldest first.
std::shared_ptr<TrackDisk> open_cckd_disk(std::span<const std::shared_ptr<ImageFile>> files);

}  // namespace legacyfs
