#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace legacyfs {

// `out` has room for 4 bytes. Returns the end of what was written.
inline uint8_t* write_utf8(char32_t character, uint8_t* out) {
  const int following = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  *out++ = (following == 0 ? 0 : 0xFF80U >> following) | character >> (6 * following);
  for (int i = following; i-- > 0;) *out++ = 0x80 | (character >> (6 * i) & 0x3F);
  return out;
}

void append_utf8(std::string& text, char32_t character);

constexpr bool starts_utf8_character(char byte) { return (byte & 0xC0) != 0x80; }

// Removes the first character of `text` and returns it. Nothing, and no change, if it is not UTF-8.
std::optional<char32_t> take_utf8(std::string_view& text);

// Gives `accept` each character and the text after it, of which it may take more. Returns the text
// from the first that is refused or is not UTF-8.
template <typename Accept>
std::string_view take_while(std::string_view text, Accept accept) {
  for (std::string_view following = text; !text.empty(); text = following) {
    const auto character = take_utf8(following);
    if (!character || !accept(*character, following)) break;
  }
  return text;
}

std::string latin1_to_utf8(std::string_view latin1);

// Converts with iconv. Nothing if iconv lacks the encoding or the text is not valid in it.
std::optional<std::string> convert_to_utf8(std::string_view text, const std::string& encoding);

// What stands for a control character in a line of text; other characters stand for themselves.
constexpr char32_t control_picture(char32_t character) {
  if (character < 0x20 && character != '\t') return 0x2400 + character;
  if (character == 0x7F) return 0x2421;  // delete
  if (character == 0x85) return 0x2424;  // next line
  return character;
}

// The reverse of `control_picture`.
constexpr char32_t pictured_control(char32_t shown) {
  if (shown >= 0x2400 && shown < 0x2420 && shown != 0x2400 + '\t') return shown - 0x2400;
  return shown == 0x2421 ? 0x7F : shown == 0x2424 ? 0x85 : shown;
}

// The private-use character that stands for a byte which has no character of its own.
constexpr char32_t byte_picture(uint8_t byte) { return 0xF700 + byte; }

constexpr std::optional<uint8_t> byte_of_picture(char32_t shown) {
  if (shown >> 8 != byte_picture(0) >> 8) return std::nullopt;
  return static_cast<uint8_t>(shown);
}

// Whether the character stands for a control or a byte in a line, and so cannot stand for itself.
constexpr bool is_picture(char32_t character) {
  return pictured_control(character) != character || byte_of_picture(character);
}

// Whether it would not be found in text.
constexpr bool is_unprintable_character(char32_t c) {
  return (c < 0x20 && c != '\t' && c != '\f') || (c >= 0x7F && c < 0xA0) || byte_of_picture(c);
}

}  // namespace legacyfs
