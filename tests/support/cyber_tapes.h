#pragma once

#include "tests/support/words.h"

namespace legacyfs::test {

// `text` in display code, with ~ for the zero character.
Bytes display(std::string text);
Bytes word60(uint64_t word);
Bytes with_parity(uint64_t word);

// A block of a 7-track I or SI tape: words, and the trailer that counts them.
Bytes i_block(const Bytes& words, uint64_t number, unsigned level = 0);
// The blocks of logical records. An empty record stands for an end of file.
std::vector<Bytes> i_blocks(const std::vector<Bytes>& records);
// An unlabeled 7-track I tape with them.
Bytes i_tape(const std::vector<Bytes>& records);
// A reel with ASCII labels and one file, DATA. An empty block stands for a mark.
Bytes cyber_reel(const std::vector<Bytes>& blocks, int section = 1,
                 const std::string& trailer = "EOF");
// Characters as nine tracks hold them.
Bytes nine_track(const Bytes& characters);

// ONE, a deleted record, and ABCDEFGHIJK in two pieces.
Bytes w_records();
// A record of one word, and the words that end a section (3) or a partition (2).
Bytes w_section(const std::string& text, uint64_t boundary, uint64_t previous);

// The part of a PFDUMP that is one file, with the password SECRET.
Bytes dumped_file(const std::string& name, uint8_t user, const std::string& text);
// 102/NOTES.
Bytes pfdump_tape();
// SMITH/LONGNAME123 of one logical record, and JONES/TWO of two, with the password SECRET.
Bytes dumpf_tape();

// `set` ends word 14 of the prefix table. Its second line is inactive.
Bytes modify_deck(const Bytes& line, uint64_t set);
Bytes update_lines(const std::vector<Bytes>& lines);
Bytes modify_tape();
Bytes update_tape();
Bytes random_update_tape();

// `flags` are bits 59 to 57.
Bytes actual_key_header(uint64_t slot, uint64_t offset, uint64_t size, uint64_t flags = 0);
// A block of 63 words. `headers` are in the order in which they lie, so the last slot's is first.
Bytes actual_key_block(const Bytes& records, const Bytes& headers);
// ONE at key 8, GUEST at 9, which has overflowed, THREE at 11 behind a gap, and LATER at 16.
Bytes actual_key_tape();

}  // namespace legacyfs::test
