#pragma once

#include "devices/image/compressed_image.h"

namespace legacyfs {

// Writes `content` to the empty `target` as one stream, at the usual level of that program.
void compress_image(const ImageFile& content, Packer packer, ImageFile& target,
                    const ShareSink& progress);

}  // namespace legacyfs
