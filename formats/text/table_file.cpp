#include "formats/text/table_file.h"

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/text/unicode.h"
#include "formats/text/user_text.h"

namespace legacyfs {
namespace {

std::optional<uint64_t> parse_code(std::string_view word) {
  if (word.starts_with("0x") || word.starts_with("u+")) word.remove_prefix(2);
  return parse_number(word, 16);
}

std::vector<std::string> words_in(std::string_view line) {
  std::string text = to_lower(line.substr(0, line.find('#')));
  std::ranges::replace_if(
      text, [](char c) { return c == '\t' || c == ',' || c == ';' || c == '='; }, ' ');
  std::vector<std::string> words = split(text, ' ');
  std::erase(words, "");
  return words;
}

void add_line(CodePage::Table& table, std::string_view line) {
  const std::vector<std::string> words = words_in(line);
  if (words.empty()) return;
  const auto byte = parse_code(words[0]);
  if (!byte || *byte > 0xFF || words.size() > 2) {
    fail(ErrorKind::usage, "expected a byte and a character in hex, such as 0xC1 U+0041");
  }
  if (words.size() == 1) return;  // the Unicode mapping files list undefined bytes so
  const auto character = parse_code(words[1]);
  if (!character || *character > 0x10FFFF || (*character >= 0xD800 && *character < 0xE000)) {
    fail(ErrorKind::usage, "'{}' is no Unicode character in hex", words[1]);
  }
  if (byte_of_picture(*character))
    fail(ErrorKind::usage, "U+F700 to U+F7FF stand for undefined bytes");
  if (table[*byte]) fail(ErrorKind::usage, "byte 0x{:02X} is given twice", *byte);
  table[*byte] = *character;
}

}  // namespace

CodePage::Table read_table_file(const std::string& path) {
  const std::string content = read_user_file(path);
  CodePage::Table table;
  Bytes distinct = to_bytes(as_bytes(content));
  std::ranges::sort(distinct);
  if (content.size() == table.size() && std::ranges::adjacent_find(distinct) == distinct.end()) {
    std::ranges::copy(as_bytes(content), table.begin());
    return table;
  }

  size_t number = 0;
  for (const std::string& line : split(normalise_user_text(content), '\n')) {
    ++number;
    try {
      add_line(table, line);
    } catch (const Error& error) {
      throw error.within(fmt::format("code table {}, line {}", path, number));
    }
  }
  if (table == CodePage::Table{}) fail(ErrorKind::usage, "code table {} defines no byte", path);
  return table;
}

}  // namespace legacyfs
