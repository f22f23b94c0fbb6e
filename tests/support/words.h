#pragma once

#include "formats/text/six_bit.h"
#include "formats/text/words.h"
#include "tests/support/data.h"

namespace legacyfs::test {

using WordList = std::vector<uint64_t>;

inline Bytes frames36(const WordList& words) { return pack_words(words, 36); }
inline WordList operator+(WordList a, const WordList& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}
inline Bytes coded(const char* code, std::string_view text) {
  return vendor_page(code)->from_latin1(text);
}

// The last word is filled with blanks.
inline WordList bcd_words(std::string_view text) {
  return to_words(coded("gbcd", text), 6, 36, 020);
}
inline WordList ascii_words(std::string_view text) { return to_words(asc(text), 9, 36, ' '); }

}  // namespace legacyfs::test
