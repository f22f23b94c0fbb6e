#pragma once

#include "tests/support/data.h"

namespace legacyfs::test {

// A diskette from elsewhere, byte by byte from the manual: sectors count from 1, links from 0, and
// the bit map has 0 for "in use", low bit first. It has the files SEQ, REL, FIXED, INDEXED and
// AREA, and the directory SUB.
Bytes foreign_gcos6_volume();
size_t gcos6_sector(size_t number);

}  // namespace legacyfs::test
