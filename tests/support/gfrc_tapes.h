#pragma once

#include "tests/support/tapes.h"
#include "tests/support/words.h"

namespace legacyfs::test {

// A record behind its control word. `codes` are the media and report code: 0674 is media 6,
// report 74.
WordList gfrc_record(uint64_t codes, const WordList& data);
WordList gfrc_block(uint64_t serial, const WordList& data);

struct GfrcLabels {
  std::string name = "F";
  std::string serial = "11111";
  std::string first_serial = "11111";
  size_t reel = 1;
  std::optional<std::string> next_serial;  // set if the file goes on
  bool has_previous_error = false;
  size_t words = 20;
};

// One labeled file, and the partial label unless it goes on. `tape` may hold files already.
TapeImage gfrc_file(const GfrcLabels& labels, const std::vector<WordList>& blocks,
                    TapeImage tape = {}, bool ends_tape = true);
Bytes gfrc_partial_label(size_t words = 20);

// A master save: ALICE has NOTES (GFRC), DB/SLOTS (UFF relative), DB/OLD/PAGES (ISP), the empty
// catalog SPARE and LOST, of which nothing was saved. BOB has BIG, of 14 llinks, which was busy at
// first. Every password is SWORDFISH. The blocks have no control word yet.
std::vector<WordList> save_blocks();
// Blocks `first` to before `last` of those, numbered from 1.
std::vector<WordList> numbered_save_blocks(size_t first = 0, size_t last = SIZE_MAX);

}  // namespace legacyfs::test
