#pragma once

#include "tests/support/packs.h"

// What IBM's utilities write to tape.
namespace legacyfs::test {

// The blocks of an IEHMOVE unload of the data set with that format 1. Items start with their
// length.
std::vector<Bytes> moved(const Bytes& format1, const std::vector<Bytes>& items);
Bytes moved_item(int flags, const Bytes& data);
// ALPHA (25 numbered cards), its alias BETA, and OMEGA (3).
std::vector<Bytes> moved_library();

// The blocks of an IEHDASDR dump, with its buffer at that address.
std::vector<Bytes> dumped(const PackImage& pack, uint32_t buffer = 0x3E18);

// An IBM tape with the one file DATA, of format U.
Bytes tape_of(const std::vector<Bytes>& blocks);

}  // namespace legacyfs::test
