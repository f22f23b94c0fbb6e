#pragma once

#include "tests/support/words.h"

namespace legacyfs::test {

// `text` in display code, with ~ for the zero character.
Bytes display(std::string text);
Bytes word60(uint64_t word);
Bytes with_parity(uint64_t word);

// An unlabeled 7-track I tape. An empty record stands for an end of file.
Bytes i_tape(const std::vector<Bytes>& records);

// ONE, a deleted record, and ABCDEFGHIJK in two pieces.
Bytes w_records();
// 102/NOTES, with the password SECRET.
Bytes pfdump_tape();
Bytes modify_tape();
Bytes update_tape();
Bytes actual_key_tape();

}  // namespace legacyfs::test
