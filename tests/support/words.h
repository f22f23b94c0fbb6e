#pragma once

#include "formats/text/six_bit.h"
#include "formats/text/words.h"
#include "tests/support/data.h"

namespace legacyfs::test {

using WordList = std::vector<uint64_t>;

inline Bytes frames36(const WordList& words) { return pack_words(words, 36); }
inline Bytes coded(const char* code, std::string_view text) {
  return vendor_page(code)->from_latin1(text);
}

}  // namespace legacyfs::test
