#pragma once

#include <functional>

#include "tests/support/tapes.h"

namespace legacyfs::test {

// What the labels of a file say on one reel.
struct BurroughsPart {
  std::string name;
  std::vector<Bytes> blocks;
  size_t records = 0;
  size_t reel = 1;
  bool continues = false;
};
using BurroughsParts = std::vector<BurroughsPart>;

// The multifile ID is followed by the format code of a library.
TapeImage standard_reel(const BurroughsParts& parts, const std::string& multifile_id = "MULTI",
                        const std::function<Bytes(const std::string&)>& encode = nullptr);
TapeImage usasi_reel(const BurroughsParts& parts);
// With HDR2 for cards in blocks of five, and sequence numbers.
TapeImage b1700_reel(const BurroughsParts& parts);

// Labels of 40 characters, as `option` describes them.
struct SiteLabels {
  size_t records = 1;
  bool has_marks = true;
  size_t origin = 0;

  std::string option() const;
  TapeImage reel(const BurroughsParts& parts) const;
};

// ONE and TWO, each of 12 cards in blocks of five.
BurroughsParts two_card_files();

// The blocks of a library whose directory has `listed`. Each file has 25 cards, in three blocks.
enum class Dump { loadmp, packup };
std::vector<Bytes> library_blocks(Dump dump, const std::vector<std::string>& listed,
                                  const std::vector<std::string>& files, bool is_expanded = false);
Bytes library_reel(Dump dump, const std::vector<Bytes>& blocks, size_t reel = 1,
                   bool continues = false);
// The low six bits of each byte, with labels in the same way or in `label_code`.
Bytes seven_track_library(Dump dump, const char* label_code = nullptr);
// The lines A, B and C in a file PRINT.
Bytes seven_track_backup(const char* code);

// A LOADMP tape of the file B8PTDB, whose header starts with these digits.
Bytes loadmp(const std::string& header_digits, const Bytes& segments);
Bytes printer_backup_tape();
Bytes relative_file_tape();
Bytes indexed_file_tape(bool is_in_use = false);
// With the card files INFO4, of two cards, EMPTY, and INFO5, of one.
Bytes pseudo_deck_tape();

// Each has CARDS, with the records ONE and TWO. `year` is 1984 or 1990.
Bytes packup_tape();
Bytes system_copy_tape(int year);
// The same records as the module CAST/MOD.
Bytes cast_tape();

}  // namespace legacyfs::test
