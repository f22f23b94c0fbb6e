#pragma once

#include "tests/support/data.h"

namespace legacyfs::test {

// The first three cylinders of an OS/3 8416, byte by byte: the library $Y$SRC with laced
// partitions, the SAM file CARDS, and the ISAM file CUSTOMER.
Bytes sample_os3_pack();
// The same with CARDS in blocks of 256 bytes, whose last 16 are slack.
Bytes os3_pack_with_slack();
// The offset in it of a block of the library's text.
size_t os3_text_block(size_t number);
// The same pack as a dump tape, and on a count-key-data pack.
Bytes sample_os3_dump();
Bytes sample_os3_keyed_pack();

}  // namespace legacyfs::test
