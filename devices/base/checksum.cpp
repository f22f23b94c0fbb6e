#include "devices/base/checksum.h"

#include <libdeflate.h>

namespace legacyfs {

// For a null pointer the library starts afresh.
uint32_t crc32_of(ByteView bytes, uint32_t earlier) {
  return bytes.empty() ? earlier : libdeflate_crc32(earlier, bytes.data(), bytes.size());
}

}  // namespace legacyfs
