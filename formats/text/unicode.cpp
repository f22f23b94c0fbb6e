#include "formats/text/unicode.h"

#include <iconv.h>

#include <bit>
#include <cstdint>

namespace legacyfs {

void append_utf8(std::string& text, char32_t character) {
  if (character < 0x80) {
    text += static_cast<char>(character);
    return;
  }
  const int following = character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> following | character >> (6 * following));
  for (int i = following; i-- > 0;) text += static_cast<char>(0x80 | (character >> (6 * i) & 0x3F));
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
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string result(text.size() * 4, '\0');
  char* in = const_cast<char*>(text.data());
  char* out = result.data();
  size_t in_left = text.size();
  size_t out_left = result.size();
  const bool converted = iconv(converter, &in, &in_left, &out, &out_left) != size_t(-1);
  iconv_close(converter);
  if (!converted) return std::nullopt;
  result.resize(result.size() - out_left);
  return result;
}

char32_t control_picture(char32_t character) {
  if (character < 0x20 && character != '\t') return 0x2400 + character;
  if (character == 0x7F) return 0x2421;  // delete
  if (character == 0x85) return 0x2424;  // next line
  return character;
}

}  // namespace legacyfs
