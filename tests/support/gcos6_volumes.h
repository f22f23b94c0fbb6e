#pragma once

#include "tests/support/data.h"

namespace legacyfs::test {

// A diskette from elsewhere, byte by byte from the manual: sectors count from 1, links from 0, and
// the bit map has 0 for "in use", low bit first. It has the files SEQ, REL, FIXED, INDEXED and
// AREA, and the directory SUB.
Bytes foreign_gcos6_volume();
// The same, where AREA has descriptors of the record types 7 and 9, a CALC header and a record.
Bytes gcos6_volume_with_area();
size_t gcos6_sector(size_t number);

}  // namespace legacyfs::test
