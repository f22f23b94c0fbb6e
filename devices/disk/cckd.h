#pragma once

#include "devices/disk/track_disk.h"

namespace legacyfs {

// Hercules's compressed count-key-data images, and their shadows.
bool is_cckd_disk(const ImageFile& image);
// `files` are the base and then its shadows, oldest first.
std::shared_ptr<TrackDisk> open_cckd_disk(std::span<const std::shared_ptr<ImageFile>> files);

// A shadow does not name its base, so this goes by the type and size of the pack.
bool may_be_shadow_of(const std::shared_ptr<ImageFile>& file,
                      const std::shared_ptr<ImageFile>& base);
// Lays out a shadow without tracks of its own.
void format_cckd_shadow(ImageFile& shadow, const std::shared_ptr<ImageFile>& base);

}  // namespace legacyfs
