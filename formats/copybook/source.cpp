#include "formats/copybook/source.h"

#include <algorithm>
#include <cctype>

#include "devices/base/error.h"
#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

constexpr size_t indicator_column = 6;
constexpr size_t end_of_code = 72;
constexpr size_t card_size = 80;

std::string expand_tabs(std::string_view line) {
  std::string expanded;
  for (const char c : line)
    expanded.append(c == '\t' ? 8 - expanded.size() % 8 : 1, c == '\t' ? ' ' : c);
  return expanded.substr(0, expanded.find_last_not_of(" \x1A") + 1);
}

// A level number in the first columns, as in "01 A." or "    05 B", shows free form.
bool fits_fixed_form(const std::string& line) {
  const std::string margin = line.substr(0, indicator_column);
  const std::string_view mark = trim(margin);
  if (mark.starts_with('*')) return true;
  const bool is_level = !mark.empty() && std::isdigit(static_cast<uint8_t>(mark[0])) != 0 &&
                        (mark.size() <= 2 || mark[1] == ' ' || mark[2] == ' ');
  return !is_level &&
         (line.size() <= indicator_column ||
          std::string_view(" */-Dd").find(line[indicator_column]) != std::string::npos);
}

// Columns 73 to 80 hold a card's name, unless indentation has pushed the code there.
std::string code_of_card(const std::string& line) {
  if (line.size() <= indicator_column || trim(line.substr(0, indicator_column)).starts_with('*') ||
      (line[indicator_column] != ' ' && line[indicator_column] != '-'))
    return "";
  const bool is_closed = trim(line.substr(0, end_of_code)).ends_with('.');
  const bool runs_on = !is_closed && (line.size() > card_size || line.ends_with('.'));
  return line.substr(0, runs_on ? line.size() : end_of_code).substr(indicator_column + 1);
}

class Splitter {
 public:
  void add_line(std::string_view code, size_t line, bool continues) {
    if (continues) code = trim(code).substr(quote_ != 0 && !trim(code).empty() ? 1 : 0);
    if (!continues && quote_ != 0) reject(line_, "a literal is not closed");
    if (!continues) end_word();
    for (size_t at = 0; at < code.size(); ++at) {
      const char c = code[at];
      if (quote_ == 0 && code.substr(at).starts_with("*>")) break;
      if (quote_ == 0 && c == ' ') {
        end_word();
        continue;
      }
      if (word_.empty()) line_ = line;
      word_ += quote_ != 0 ? c : static_cast<char>(std::toupper(static_cast<uint8_t>(c)));
      if (c == '"' || c == '\'') quote_ = quote_ == 0 ? c : quote_ == c ? '\0' : quote_;
    }
  }

  std::vector<Sentence> finish() {
    if (quote_ != 0) reject(line_, "a literal is not closed");
    end_word();
    if (!sentence_.empty()) reject(sentence_.back().line, "the last entry has no period");
    return std::move(sentences_);
  }

 private:
  void end_word() {
    const bool ends_sentence = word_.ends_with('.');
    if (ends_sentence || word_.ends_with(',') || word_.ends_with(';')) word_.pop_back();
    const bool is_listing_control =
        word_ == "EJECT" || word_ == "SKIP1" || word_ == "SKIP2" || word_ == "SKIP3";
    if (!word_.empty() && !is_listing_control) sentence_.push_back({word_, line_});
    word_.clear();
    if (ends_sentence && !sentence_.empty()) sentences_.push_back(std::exchange(sentence_, {}));
  }

  std::vector<Sentence> sentences_;
  Sentence sentence_;
  std::string word_;
  size_t line_ = 0;
  char quote_ = 0;
};
}  // namespace

void reject(size_t line, std::string_view cause) {
  fail(ErrorKind::usage, "line {}: {}", line, cause);
}

std::vector<Sentence> read_sentences(std::string_view text) {
  std::vector<std::string> lines = split(text, '\n');
  for (std::string& line : lines) line = expand_tabs(line);
  const bool is_fixed = std::ranges::all_of(lines, fits_fixed_form);
  Splitter splitter;
  for (size_t i = 0; i < lines.size(); ++i) {
    const std::string code = is_fixed ? code_of_card(lines[i]) : lines[i];
    if (trim(code).empty() || trim(code).starts_with('*') || trim(code).starts_with(">>")) continue;
    splitter.add_line(code, i + 1, is_fixed && lines[i][indicator_column] == '-');
  }
  return splitter.finish();
}

}  // namespace legacyfs::cobol
