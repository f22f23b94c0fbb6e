#include "formats/copybook/source/forms.h"

#include <algorithm>

#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

constexpr size_t indicator_column = 6;
constexpr size_t end_of_code = 72;
constexpr size_t card_size = 80;

// Which columns hold code.
struct Form {
  enum class End {
    never,
    at_72,
    unless_running_on,  // columns 73 to 80 hold a card's name, unless indentation pushed code there
  };

  bool has_margin;  // columns 1 to 6 are passed over, and column 7 says what the line is
  End end;
  bool counts_characters = false;  // of UTF-8; compilers count its bytes
  bool has_starred_marks = true;   // such as *CHG01, which could as well start a comment
};

constexpr Form free_form{false, Form::End::never};
constexpr Form fixed_form{true, Form::End::unless_running_on};
constexpr Form other_forms[] = {{true, Form::End::unless_running_on, true},
                                {true, Form::End::unless_running_on, false, false},
                                {true, Form::End::at_72, false, false},
                                {true, Form::End::at_72},
                                {true, Form::End::never},
                                {false, Form::End::at_72}};

bool is_any_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

// As in "01 A." or "    05 B".
bool has_level_in_margin(std::string_view line) {
  const std::string_view mark = trim(line.substr(0, indicator_column));
  return !mark.empty() && mark[0] >= '0' && mark[0] <= '9' &&
         (mark.size() <= 2 || mark[1] == ' ' || mark[2] == ' ');
}

// A comment that starts before column 7 has a blank behind its star, or goes on with a word.
bool is_starred_mark(std::string_view mark) {
  return mark.starts_with('*') && !mark.starts_with("*>") &&
         mark.find(' ') == std::string_view::npos &&
         mark.find_first_of("0123456789") != std::string_view::npos;
}

// As >>FIX, and unlike the start of a directive.
bool is_arrow_mark(std::string_view mark) {
  if (!mark.starts_with(">>")) return false;
  const std::string start = to_upper(trim(mark.substr(2))).substr(0, 2);
  return start.size() == 2 && !is_any_of(start, {"SO", "SE", "DE", "IF", "EL", "EN", "EV", "WH"});
}

bool is_indicator(char c) { return std::string_view(" */-Dd$").find(c) != std::string::npos; }

bool looks_fixed(const std::string& line) {
  return trim(std::string_view(line).substr(0, indicator_column)).starts_with('*') ||
         (!has_level_in_margin(line) &&
          (line.size() <= indicator_column || is_indicator(line[indicator_column])));
}

// Reads a file in one form.
class FormReader {
 public:
  FormReader(const SourceText& source, Form form, const std::shared_ptr<const std::string>& file)
      : form_(form), cutter_(source.is_utf8), place_{0, file} {
    for (size_t i = 0; i < source.lines.size() && !has_ended_; ++i) {
      place_.line = i + 1;
      read_line(source.lines[i]);
    }
    pieces = cutter_.finish();
  }

  Pieces pieces;
  size_t bad_lines = 0;

 private:
  size_t offset_of(std::string_view line, size_t column) const {
    size_t at = 0;
    while (at < line.size() && column-- > 0) {
      ++at;
      while (form_.counts_characters && at < line.size() && (line[at] & 0xC0) == 0x80) ++at;
    }
    return at;
  }

  std::string_view without_card_name(std::string_view line) const {
    const std::string_view card = line.substr(0, offset_of(line, end_of_code));
    const bool runs_on = !trim(card).ends_with('.') &&
                         (line.size() > offset_of(line, card_size) || line.ends_with('.'));
    const bool is_cut =
        form_.end == Form::End::at_72 || (form_.end == Form::End::unless_running_on && !runs_on);
    return is_cut ? card : line;
  }

  void read_line(std::string_view line) {
    line = without_card_name(line);
    const size_t margin = offset_of(line, indicator_column);
    const std::string_view mark = trim(line.substr(0, margin));
    if (!(form_.has_margin && is_arrow_mark(mark)) && read_command(trim(line))) return;
    if (trim(line.substr(margin)).starts_with(">>") && line.find('*') > margin)
      return read_code(line.substr(margin), ' ');
    if (!form_.has_margin) return read_code(line, ' ');
    const bool is_mark =
        form_.has_starred_marks && is_starred_mark(mark) && line.substr(margin).starts_with(' ');
    if (margin == line.size() || (mark.starts_with('*') && !is_mark)) return;
    const char indicator = line[margin];
    if (indicator == ' ' || indicator == '-') return read_code(line.substr(margin + 1), indicator);
    if (read_command(line.substr(margin))) return;
    if (!is_indicator(indicator) && mark.empty()) return read_code(line, ' ');
    if (!is_indicator(indicator) && !is_in_identification_)
      cutter_.add(Piece::Kind::fault, "column 7 says neither code nor comment", place_);
    if ((indicator == 'D' || indicator == 'd') && has_level_in_margin(line)) ++bad_lines;
  }

  void read_code(std::string_view code, char indicator) {
    const std::string_view text = trim(code);
    if (text.empty() || text.starts_with('*') || text == "/" || read_command(text)) return;
    const std::string upper = to_upper(text);
    const std::string first = upper.substr(0, upper.find_first_of(" ."));
    const bool is_division =
        trim(std::string_view(upper).substr(first.size())).starts_with("DIVISION");
    has_ended_ = is_division && first == "PROCEDURE";
    is_in_identification_ = is_division ? first.starts_with("ID") : is_in_identification_;
    has_code_ = true;
    // The paragraphs of that division hold any prose.
    if (!has_ended_ && (is_division || !is_in_identification_))
      cutter_.add_line(code, place_, indicator == '-');
  }

  // A line for the compiler or for a source librarian.
  bool read_command(std::string_view text) {
    const std::string upper = to_upper(text);
    const std::string first = upper.substr(0, upper.find(' '));
    if (is_any_of(first, {"++INCLUDE", "-INC"})) {
      const std::string_view name = trim(text.substr(first.size()));
      cutter_.add_line(fmt::format("COPY {}.", name.substr(0, name.find(' '))), place_,
                       /*continues=*/false);
    } else if (upper.starts_with(">>") ||
               is_any_of(first, {"$SET", "$IF", "$ELSE", "$END", "$XFD", "$DISPLAY"})) {
      follow_source_format(upper);
      cutter_.add(Piece::Kind::directive, upper.substr(upper[0] == '$' ? 1 : 2), place_);
    } else {
      return is_any_of(first, {"CBL", "PROCESS"}) && !has_code_;
    }
    return true;
  }

  void follow_source_format(const std::string& directive) {
    const size_t at = directive.find("SOURCE");
    if (at == std::string::npos) return;
    if (directive.find("FREE", at) != std::string::npos) form_ = free_form;
    if (directive.find("FIXED", at) != std::string::npos && !form_.has_margin) form_ = fixed_form;
    if (directive.find("VARIABLE", at) != std::string::npos) form_ = {true, Form::End::never};
  }

  Form form_;
  PieceCutter cutter_;
  Place place_;
  bool has_code_ = false;
  bool has_ended_ = false;
  bool is_in_identification_ = false;
};

// A margin that is taken for code shows as a number or a star where none can stand.
bool reads_as_entry(const Sentence& sentence) {
  const Pieces& words = sentence.words;
  const auto level = words[0].text.size() <= 2 ? parse_number(words[0].text) : std::nullopt;
  if (!level) {
    return is_any_of(words[0].text, {"COPY", "REPLACE", "EXEC", "FD", "SD"}) ||
           (words.size() == 2 && is_any_of(words[1].text, {"DIVISION", "SECTION"}));
  }
  if (words.size() > 1 && (words[1].text == "*" || parse_number(words[1].text))) return false;
  for (size_t i = 2; i < words.size() && level <= 49U; ++i) {
    if (parse_number(words[i].text) &&
        !is_any_of(words[i - 1].text, {"OCCURS", "TO", "VALUE", "IS", "PIC", "PICTURE", "AS"}))
      return false;
  }
  return true;
}

size_t count_misfits(const FormReader& reader) {
  size_t misfits = 0;
  for (const Sentence& sentence : join_sentences(reader.pieces)) {
    if (sentence.starts_with("DATA", "DIVISION")) misfits = 0;
    misfits += reads_as_entry(sentence) && sentence.end != Sentence::End::file ? 0 : 1;
  }
  return misfits + reader.bad_lines;
}

}  // namespace

Pieces read_pieces(const SourceText& source, const std::shared_ptr<const std::string>& file) {
  std::vector<Form> forms = {free_form, fixed_form};
  if (std::ranges::all_of(source.lines, looks_fixed)) std::swap(forms[0], forms[1]);
  forms.insert(forms.end(), std::begin(other_forms), std::end(other_forms));
  Pieces best;
  size_t fewest_misfits = SIZE_MAX;
  for (size_t i = 0; i < forms.size() && fewest_misfits > 0; ++i) {
    FormReader reader(source, forms[i], file);
    const size_t misfits = count_misfits(reader);
    if (misfits < fewest_misfits) best = std::move(reader.pieces);
    fewest_misfits = std::min(fewest_misfits, misfits);
  }
  return best;
}

}  // namespace legacyfs::cobol
