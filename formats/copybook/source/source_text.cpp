#include "formats/copybook/source/source_text.h"

#include "devices/base/strings.h"
#include "formats/model/record_format.h"
#include "formats/text/catalog.h"
#include "formats/text/unicode.h"
#include "formats/text/user_text.h"

namespace legacyfs::cobol {
namespace {

bool is_valid_utf8(std::string_view text) {
  while (take_utf8(text)) {
  }
  return text.empty();
}

// Any source has blanks between its words, and the blank of each code is rare in the other.
bool is_ebcdic_source(std::string_view bytes) {
  return std::ranges::count(bytes, '\x40') > std::ranges::count(bytes, ' ') &&
         !is_valid_utf8(bytes);
}

std::string from_ebcdic(std::string bytes) {
  std::ranges::replace(bytes, static_cast<char>(ebcdic_nl), static_cast<char>(ebcdic_lf));
  return ebcdic()->to_latin1(as_bytes(bytes));
}

// One long line of free form has a level number and a blank in its first columns.
bool is_card_images(std::string_view text) {
  return text.size() > card_format.lrecl && text.size() % card_format.lrecl == 0 &&
         text.find('\n') == std::string_view::npos &&
         std::string_view(" */").find(text[6]) != std::string_view::npos &&
         (text.starts_with("      ") || text.substr(0, 6).find(' ') == std::string_view::npos);
}

std::string with_plain_blanks(std::string_view line, std::string_view no_break_space) {
  constexpr size_t tab_width = 8;
  std::string plain;
  for (size_t at = 0; at < line.size(); ++at) {
    if (line.substr(at).starts_with(no_break_space)) {
      plain += ' ';
      at += no_break_space.size() - 1;
    } else if (line[at] == '\t') {
      plain.append(tab_width - plain.size() % tab_width, ' ');
    } else {
      plain += line[at] == '\f' || line[at] == '\0' ? ' ' : line[at];
    }
  }
  return plain.substr(0, plain.find_last_not_of(" \x1A") + 1);
}

}  // namespace

SourceText decode_source(const std::string& bytes) {
  const bool is_ebcdic = wide_encoding_of(bytes).empty() && is_ebcdic_source(bytes);
  const std::string text = normalise_user_text(is_ebcdic ? from_ebcdic(bytes) : bytes);
  SourceText source{.is_utf8 = !is_ebcdic && is_valid_utf8(text)};
  if (is_card_images(text)) {
    for (size_t at = 0; at < text.size(); at += card_format.lrecl)
      source.lines.push_back(text.substr(at, card_format.lrecl));
  } else {
    source.lines = split(text, '\n');
  }
  for (std::string& line : source.lines)
    line = with_plain_blanks(line, source.is_utf8 ? "\xC2\xA0" : "\xA0");
  return source;
}

}  // namespace legacyfs::cobol
