#include "formats/text/accents.h"

#include <utf8proc.h>

#include <algorithm>
#include <memory>

#include "formats/text/unicode.h"

namespace legacyfs {
namespace {

// The vowel and the last consonant of a Hangul syllable combine as accents do.
bool combines(char32_t character) {
  const auto category = utf8proc_category(static_cast<utf8proc_int32_t>(character));
  return category == UTF8PROC_CATEGORY_MN || category == UTF8PROC_CATEGORY_MC ||
         (character >= 0x1160 && character < 0x1200);
}

// Empty if the text is not UTF-8.
std::string normalised(std::string_view text, utf8proc_option_t form) {
  utf8proc_uint8_t* result = nullptr;
  const auto size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                 static_cast<utf8proc_ssize_t>(text.size()), &result,
                                 static_cast<utf8proc_option_t>(UTF8PROC_STABLE | form));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(result, std::free);
  return size < 0 ? std::string() : std::string(result, result + size);
}

std::string decomposed(std::string_view text) { return normalised(text, UTF8PROC_DECOMPOSE); }

}  // namespace

std::string composed(std::string_view text) { return normalised(text, UTF8PROC_COMPOSE); }

std::string_view take_letter(std::string_view& text) {
  const std::string_view start = text;
  if (take_utf8(text)) {
    text = take_while(text, [](char32_t next, std::string_view&) { return combines(next); });
  } else {
    text.remove_prefix(1);
  }
  return start.substr(0, start.size() - text.size());
}

size_t count_letters(std::string_view text) {
  constexpr size_t longest_character = 4;
  size_t count = 0;
  for (; !text.empty(); ++count) {
    std::string_view rest = text;
    if (text.size() < longest_character && !take_utf8(rest)) break;
    take_letter(text);
  }
  return count;
}

// A page may have the letter with only some of its accents, and the others by themselves.
std::optional<std::string> find_spelling(std::string_view letter,
                                         const std::function<bool(std::string_view)>& is_known) {
  constexpr size_t most_accents = 6;
  const std::string apart = decomposed(letter);
  std::u32string parts;
  for (std::string_view rest = apart; const auto part = take_utf8(rest);) parts += *part;
  // Without an accent it would be another character, such as K for the Kelvin sign.
  if (parts.size() < 2 || parts.size() > 1 + most_accents) return std::nullopt;
  for (unsigned joined = 1U << (parts.size() - 1); joined-- > 0;) {
    std::string head;
    std::string tail;
    append_utf8(head, parts[0]);
    for (size_t i = 1; i < parts.size(); ++i)
      append_utf8((joined >> (i - 1) & 1) != 0 ? head : tail, parts[i]);
    std::string spelling = composed(head) + tail;
    if (is_known(spelling) && decomposed(spelling) == apart) return spelling;
  }
  return std::nullopt;
}

}  // namespace legacyfs
