#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace legacyfs::cobol {

struct Word {
  std::string text;  // in upper case, unless it is a literal
  size_t line;
};

using Sentence = std::vector<Word>;

// Fixed or free source form, without comments, sequence numbers and the periods.
std::vector<Sentence> read_sentences(std::string_view text);

[[noreturn]] void reject(size_t line, std::string_view cause);

}  // namespace legacyfs::cobol
