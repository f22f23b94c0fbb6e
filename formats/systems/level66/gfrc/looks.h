#pragma once

#include "formats/systems/level66/machine.h"

namespace legacyfs::level66 {

// What some words look like, read as either character set.
class Looks {
 public:
  void add_bytes(const Words& words, Field data);
  void add_characters(std::string_view gbcd_text);

  bool has_ninth_bit() const { return has_ninth_bit_; }
  // Whether there are NULs, and only in the last word of a record and after its text.
  bool is_filled_with_nuls() const { return final_nuls_ > 0 && final_nuls_ == nuls_; }
  // BCD that is cut into nine bits gives a printable byte less than half of the time.
  bool is_ascii_text() const { return printable_ > 9 * controls_ && 4 * printable_ > bytes_; }
  // Text has blanks, or few zeros and no odd signs.
  bool is_bcd_text() const {
    return blanks_ * 16 > characters_ || (rare_signs_ == 0 && zeros_ * 2 < characters_);
  }

 private:
  size_t bytes_ = 0, printable_ = 0, controls_ = 0, nuls_ = 0, final_nuls_ = 0;
  bool has_ninth_bit_ = false;
  size_t characters_ = 0, blanks_ = 0, zeros_ = 0, rare_signs_ = 0;
};

}  // namespace legacyfs::level66
