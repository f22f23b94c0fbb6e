#pragma once

#include "devices/base/bytes.h"

namespace legacyfs {

// The CRC-32 of zlib. It goes on from `earlier`, that of the bytes before these.
uint32_t crc32_of(ByteView bytes, uint32_t earlier = 0);

}  // namespace legacyfs
