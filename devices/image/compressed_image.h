#pragma once

#include <memory>

#include "devices/image/image_file.h"

namespace legacyfs {

// Whether the whole image is one gzip, bzip2, xz or zstd file.
bool is_compressed_image(const ImageFile& image);

// Its content, in a temporary file. Throws ErrorKind::damaged if the stream is cut off or fails its
// check, unless `salvage` asks for what came before.
std::shared_ptr<ImageFile> decompress_image(const ImageFile& image, bool salvage);

// The first `size` bytes of its content, or as many as there are before its end or any damage.
std::shared_ptr<ImageFile> decompress_start(const ImageFile& image, uint64_t size);

}  // namespace legacyfs
