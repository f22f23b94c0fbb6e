#include "formats/text/unicode.h"

#include <bit>

#include "formats/text/converter.h"

namespace legacyfs {

void append_utf8(std::string& text, char32_t character) {
  uint8_t bytes[4];
  text.append(bytes, write_utf8(character, bytes));
}

std::optional<char32_t> take_utf8(std::string_view& text) {
  constexpr char32_t least_of_size[] = {0, 0, 0x80, 0x800, 0x10000};
  if (text.empty()) return std::nullopt;
  const auto lead = static_cast<uint8_t>(text[0]);
  const size_t size = std::countl_one(lead);
  if (size == 0) {
    text.remove_prefix(1);
    return lead;
  }
  if (size == 1 || size > 4 || size > text.size()) return std::nullopt;
  char32_t character = lead & (0x7F >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    character = character << 6 | (byte & 0x3F);
  }
  const bool is_surrogate = character >= 0xD800 && character < 0xE000;
  if (character < least_of_size[size] || character > 0x10FFFF || is_surrogate) return std::nullopt;
  text.remove_prefix(size);
  return character;
}

std::string latin1_to_utf8(std::string_view latin1) {
  std::string text;
  for (const char c : latin1) append_utf8(text, static_cast<uint8_t>(c));
  return text;
}

std::optional<std::string> convert_to_utf8(std::string_view text, const std::string& encoding) {
  Converter converter(encoding, "UTF-8");
  if (!converter.exists()) return std::nullopt;
  const Converter::Result result = converter.convert(text);
  return result.is_whole ? std::optional(std::string(result.text)) : std::nullopt;
}

}  // namespace legacyfs
