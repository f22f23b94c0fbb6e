#pragma once

#include "devices/image/new_image.h"
#include "formats/model/system.h"

namespace legacyfs {

// Lays out a volume without files in `image`. The container comes from container=, or else from
// the image's name.
void create_volume(const std::shared_ptr<NewImage>& image, const System& system, NewVolume volume,
                   const Options& options);

}  // namespace legacyfs
