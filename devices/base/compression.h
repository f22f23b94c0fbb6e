#pragma once

#include "devices/base/buffer.h"

namespace legacyfs {

// The values are those that Hercules stores in both tape and disk images.
enum class Compression : uint8_t { none = 0, zlib = 1, bzip2 = 2 };

// Replaces `out` with one whole stream, inflated. Throws ErrorKind::damaged for a bad stream, an
// unknown method, or more than `limit` bytes.
void decompress(Compression method, ByteView stored, size_t limit, Buffer& out);

Bytes compress(Compression method, ByteView data);

}  // namespace legacyfs
