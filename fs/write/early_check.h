#pragma once

#include "fs/write/target.h"

namespace legacyfs {

// Checks the bytes that were just written to `draft` at `offset`, if they came in order: shells
// hear an error from a write, and ignore one from a close. Throws if they cannot be stored. It
// changes nothing that readers see.
void check_new_bytes(Draft& draft, const Target& target, uint64_t offset, ByteView bytes);

}  // namespace legacyfs
