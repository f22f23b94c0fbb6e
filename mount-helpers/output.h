#pragma once

#include "devices/base/bytes.h"

// Standard output. A failure throws, so that a full disk is never an exit code of 0.
namespace legacyfs::cli {

void print(ByteView bytes);
inline void print(std::string_view text) { print(as_bytes(text)); }
void flush_output();

}  // namespace legacyfs::cli
