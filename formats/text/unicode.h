#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace legacyfs {

void append_utf8(std::string& text, char32_t character);

// Removes the first character of `text` and returns it. Nothing, and no change, if it is not UTF-8.
std::optional<char32_t> take_utf8(std::string_view& text);

std::string latin1_to_utf8(std::string_view latin1);

// Converts with iconv. Nothing if iconv lacks the encoding or the text is not valid in it.
std::optional<std::string> convert_to_utf8(std::string_view text, const std::string& encoding);

// What stands for a control character in a line of text; other characters stand for themselves.
char32_t control_picture(char32_t character);

}  // namespace legacyfs
