#pragma once

#include "tests/support/words.h"

namespace legacyfs::test {

// A real block: an information record, a line, an empty line and the end-of-file mark.
WordList gfrc_text_block();
// OWNER/A/B in the wrapper of the Waterloo archive.
Bytes waterloo_file(const WordList& payload);
// Print records of the reports 73 and 74.
Bytes gfrc_print_tape();
// PAYROLL, with banners and a pad record.
Bytes series2000_tape();

// Each has three intervals, with a record in each.
WordList uff_sequential_file();
WordList uff_relative_file();
WordList uff_indexed_file();
WordList isp_file();

}  // namespace legacyfs::test
