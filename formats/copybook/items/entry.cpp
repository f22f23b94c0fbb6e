#include "formats/copybook/items/entry.h"

#include <algorithm>

#include "devices/base/limits.h"
#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

// Clauses and words that say nothing about storage.
constexpr std::string_view idle_words[] = {"IS",    "SIGN",     "GLOBAL", "EXTERNAL",
                                           "BASED", "VOLATILE", "STRONG", "THREAD-LOCAL"};

bool starts_clause(const std::string& word) {
  constexpr std::string_view words[] = {
      "PIC",          "PICTURE",   "USAGE",    "OCCURS",     "REDEFINES",  "VALUE",
      "VALUES",       "SIGN",      "LEADING",  "TRAILING",   "JUST",       "JUSTIFIED",
      "BLANK",        "SYNC",      "INDEXED",  "ASCENDING",  "DESCENDING", "GLOBAL",
      "SYNCHRONIZED", "DEPENDING", "EXTERNAL", "GROUP-USAGE"};
  return std::ranges::count(words, word) > 0 || find_usage(word) != nullptr;
}

class ClauseReader {
 public:
  ClauseReader(const Pieces& words, const Constants& constants)
      : words_(words), constants_(constants) {}

  Entry read() {
    entry_.item.place = words_.front().place;
    const std::string level = next();
    const uint64_t number = parse_number(level).value_or(0);
    if (number == 0 || (number > 49 && number != 77)) stop("'" + level + "' is no level number");
    entry_.level = number;
    if (has_name() && !take({"FILLER"})) entry_.item.name = name();
    while (!is_at_end()) read_clause();
    return std::move(entry_);
  }

 private:
  // Usages that only some compilers reserve, such as INDEX or DOUBLE, are names to the others.
  bool has_name() const {
    if (is_at_end()) return false;
    if (find_usage(peek()) == nullptr) return !starts_clause(peek());
    return !peek().starts_with("COMP") && !peek().starts_with("BINARY") && peek() != "DISPLAY" &&
           peek() != "PACKED-DECIMAL";
  }

  void read_clause() {
    if (take({"PIC", "PICTURE"})) {
      read_picture();
    } else if (take({"REDEFINES"})) {
      entry_.redefined = name();
    } else if (take({"OCCURS"})) {
      entry_.item.occurs = count();
      if (take({"TO"})) entry_.item.occurs = count();
      take({"TIMES"});
    } else if (take({"DEPENDING"})) {
      take({"ON"});
      entry_.item.depends_on = name();
      while (take({"OF", "IN"})) entry_.counter_qualifiers.push_back(name());
    } else if (take({"INDEXED", "ASCENDING", "DESCENDING"})) {
      take({"KEY"});
      take({"BY", "IS"});
      do next();
      while (!is_at_end() && !starts_clause(peek()) && !parse_number(peek()));
    } else if (take({"VALUE", "VALUES"})) {
      read_value();
    } else if (take({"LEADING", "TRAILING"})) {
      read_sign();
    } else if (take({"JUST", "JUSTIFIED"})) {
      take({"RIGHT"});
      entry_.item.picture.is_right_justified = true;
    } else if (take({"BLANK"})) {
      take({"WHEN"});
      next();
      entry_.item.picture.is_blank_when_zero = true;
    } else if (take({"SYNC", "SYNCHRONIZED", "SYNCHRONISED"})) {
      take({"LEFT", "RIGHT"});
      entry_.is_synchronized = true;
    } else if (take({"TYPEDEF"})) {
      entry_.is_typedef = true;
    } else if (take({"TYPE", "SAME"})) {
      take({"TO", "AS"});
      entry_.type = name();
    } else if (take({"BYTE-LENGTH"})) {
      take({"IS"});
      entry_.byte_length = count();
    } else if (take({"DATE", "AS"})) {  // DATE FORMAT YYXXXX, and EXTERNAL AS "name"
      take({"FORMAT"});
      take({"IS"});
      next();
    } else if (std::ranges::count(idle_words, peek()) > 0) {
      next();
    } else {
      read_usage();
    }
  }

  void read_picture() {
    take({"IS"});
    entry_.picture = next();
    while (!is_at_end() && (peek().starts_with('(') || std::ranges::count(entry_.picture, '(') >
                                                           std::ranges::count(entry_.picture, ')')))
      entry_.picture += next();
  }

  void read_value() {
    take({"IS", "ARE"});
    const bool repeats = take({"ALL"});
    if (take({"LENGTH"})) take({"OF"});
    entry_.value = next();
    if (repeats) entry_.value.clear();
    while (take({"&"})) {
      entry_.value.clear();
      next();
    }
  }

  void read_sign() {
    entry_.has_sign_clause = true;
    entry_.item.picture.has_leading_sign = words_[at_ - 1].text == "LEADING";
    entry_.item.picture.has_separate_sign = take({"SEPARATE"});
    take({"CHARACTER"});
  }

  // Any other word may be the name of a TYPEDEF.
  void read_usage() {
    if (take({"USAGE", "GROUP-USAGE"})) take({"IS"});
    const std::string word = next();
    if (const UsageWord* usage = find_usage(word)) {
      entry_.usage = usage;
      if (take({"SIGNED", "UNSIGNED"})) entry_.is_signed = words_[at_ - 1].text == "SIGNED";
    } else if (parse_number(word)) {
      stop("a period is missing before " + word + ", or that number belongs to no clause");
    } else if (entry_.type.empty()) {
      entry_.type = word;
      entry_.item.place = words_[at_ - 1].place;
    } else {
      stop("the clause " + entry_.type + " is unknown or not supported");
    }
  }

  bool is_at_end() const { return at_ == words_.size(); }
  const std::string& peek() const { return words_[at_].text; }
  [[noreturn]] void stop(const std::string& cause) const { reject(words_[at_ - 1].place, cause); }

  bool take(std::initializer_list<std::string_view> wanted) {
    const bool is_there = !is_at_end() && std::ranges::count(wanted, peek()) > 0;
    at_ += is_there ? 1 : 0;
    return is_there;
  }

  std::string next() {
    if (is_at_end()) stop("something must follow " + words_.back().text);
    return words_[at_++].text;
  }

  // A placeholder may bring in any sign, but a name must not need escapes in JSON or CSV.
  std::string name() {
    std::string word = next();
    std::ranges::replace(word, '"', '\'');
    const auto is_wrong = [](uint8_t c) {
      return c < ' ' || c == '\\' || c == ',' || c == ';' || c == '~';
    };
    if (std::ranges::any_of(word, is_wrong)) stop("'" + word + "' is no data name");
    return word;
  }

  size_t count() {
    const auto number = constants_.value_of(next());
    if (!number || *number > limits::record_size)
      stop("OCCURS needs a count that fits a record, and not " + words_[at_ - 1].text);
    return *number;
  }

  const Pieces& words_;
  const Constants& constants_;
  size_t at_ = 0;
  Entry entry_;
};

}  // namespace

Entry parse_entry(const Sentence& sentence, const Constants& constants) {
  if (sentence.end == Sentence::End::file)
    reject(sentence.words.back().place, "the last entry has no period");
  return ClauseReader(sentence.words, constants).read();
}

}  // namespace legacyfs::cobol
