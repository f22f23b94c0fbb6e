#pragma once

#include <memory>

#include "devices/image/image_file.h"

namespace legacyfs {

enum class Packer { gzip, bzip2, xz, zstd };

// The program whose stream starts at `offset`, if one does.
std::optional<Packer> packer_of(const ImageFile& image, uint64_t offset = 0);
inline bool is_compressed_image(const ImageFile& image) { return packer_of(image).has_value(); }

// Its content, in a temporary file. Throws ErrorKind::damaged if the stream is cut off or fails its
// check, unless `salvage` asks for what came before.
std::shared_ptr<ImageFile> decompress_image(const ImageFile& image, bool salvage);

// The first `size` bytes of its content, or as many as there are before its end or any damage.
std::shared_ptr<ImageFile> decompress_start(const ImageFile& image, uint64_t size);

}  // namespace legacyfs
