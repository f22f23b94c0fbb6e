#include "formats/systems/level66/gfrc/looks.h"

#include "formats/systems/level66/gfrc/control_words.h"

namespace legacyfs::level66 {

void Looks::add_bytes(const Words& words, Field data) {
  for (size_t at = data.offset; at < data.end(); ++at) {
    const uint64_t word = words[at];
    for (const unsigned first : {0, 9, 18, 27}) {
      const uint64_t byte = manual_bits(word, first, first + 8);
      const bool is_printable = byte >= ' ' && byte <= '~';
      ++bytes_;
      nuls_ += byte == 0 ? 1 : 0;
      final_nuls_ += at + 1 == data.end() && manual_bits(word, first, 35) == 0 ? 1 : 0;
      printable_ += is_printable ? 1 : 0;
      controls_ += !is_printable && byte != 0 && byte != filler ? 1 : 0;
      has_ninth_bit_ = has_ninth_bit_ || byte > 0xFF;
    }
  }
}

void Looks::add_characters(std::string_view gbcd_text) {
  characters_ += gbcd_text.size();
  blanks_ += std::ranges::count(gbcd_text, ' ') + 1;
  zeros_ += std::ranges::count(gbcd_text, '0');
  rare_signs_ += std::ranges::count_if(gbcd_text, [](char c) {
    return std::string_view("[]#@>?&<\\^_%!").find(c) != std::string_view::npos;
  });
}

}  // namespace legacyfs::level66
