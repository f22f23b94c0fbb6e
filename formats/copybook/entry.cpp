#include "formats/copybook/entry.h"

#include <algorithm>
#include <map>

#include "devices/base/error.h"
#include "devices/base/limits.h"
#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

constexpr size_t most_digits = 38;

std::optional<Usage> usage_named(std::string word) {
  static const std::map<std::string, Usage> usages = {
      {"DISPLAY", Usage::zoned},       {"COMP", Usage::binary},
      {"COMP-4", Usage::binary},       {"BINARY", Usage::binary},
      {"COMP-3", Usage::packed},       {"PACKED-DECIMAL", Usage::packed},
      {"COMP-1", Usage::short_float},  {"COMP-2", Usage::long_float},
      {"COMP-5", Usage::native_binary}};
  if (word.starts_with("COMPUTATIONAL")) word.erase(4, 9);
  return usages.contains(word) ? std::optional(usages.at(word)) : std::nullopt;
}

bool starts_clause(const std::string& word) {
  constexpr std::string_view words[] = {
      "PIC",     "PICTURE",   "USAGE",      "OCCURS", "REDEFINES",    "VALUE",     "VALUES",
      "SIGN",    "LEADING",   "TRAILING",   "JUST",   "JUSTIFIED",    "BLANK",     "SYNC",
      "INDEXED", "ASCENDING", "DESCENDING", "GLOBAL", "SYNCHRONIZED", "DEPENDING", "EXTERNAL"};
  return std::ranges::count(words, word) > 0 || word.starts_with("COMP-X") || usage_named(word);
}

class ClauseReader {
 public:
  explicit ClauseReader(const Sentence& words) : words_(words) {}

  Entry read() {
    entry_.item.line = words_.front().line;
    const std::string level = next();
    const uint64_t number = parse_number(level).value_or(0);
    if (number == 88) return {.level = 88};
    if (number == 66) stop("level 66 (RENAMES) is not supported");
    if (number == 0 || (number > 49 && number != 77)) stop("'" + level + "' is no level number");
    entry_.level = number == 77 ? 1 : number;
    if (!is_at_end() && !starts_clause(words_[at_].text) && !take({"FILLER"}))
      entry_.item.name = name();
    while (!is_at_end()) read_clause();
    return std::move(entry_);
  }

 private:
  void read_clause() {
    if (take({"PIC", "PICTURE"})) {
      take({"IS"});
      entry_.picture = next();
    } else if (take({"REDEFINES"})) {
      entry_.redefined = next();
    } else if (take({"OCCURS"})) {
      entry_.item.occurs = count();
      if (take({"TO"})) entry_.item.occurs = count();
      take({"TIMES"});
    } else if (take({"DEPENDING"})) {
      take({"ON"});
      entry_.item.depends_on = name();
      while (take({"OF", "IN"})) next();
    } else if (take({"INDEXED", "ASCENDING", "DESCENDING"})) {
      while (!is_at_end() && !starts_clause(words_[at_].text) && !parse_number(words_[at_].text))
        next();
    } else if (take({"VALUE", "VALUES"})) {
      take({"IS", "ARE"});
      take({"ALL"});
      next();
    } else if (take({"LEADING", "TRAILING"})) {
      read_sign();
    } else if (take({"JUST", "JUSTIFIED"})) {
      take({"RIGHT"});
      entry_.item.picture.is_right_justified = true;
    } else if (take({"BLANK"})) {
      take({"WHEN"});
      next();
      entry_.item.picture.is_blank_when_zero = true;
    } else if (!take({"USAGE", "SIGN", "IS", "GLOBAL", "EXTERNAL"})) {
      const std::string word = next();
      entry_.usage = usage_named(word);
      if (!entry_.usage) stop("the clause " + word + " is unknown or not supported");
    }
  }

  void read_sign() {
    entry_.has_sign_clause = true;
    entry_.item.picture.has_leading_sign = words_[at_ - 1].text == "LEADING";
    entry_.item.picture.has_separate_sign = take({"SEPARATE"});
    take({"CHARACTER"});
  }

  bool is_at_end() const { return at_ == words_.size(); }
  [[noreturn]] void stop(const std::string& cause) const { reject(words_[at_ - 1].line, cause); }

  bool take(std::initializer_list<std::string_view> wanted) {
    const bool is_there = !is_at_end() && std::ranges::count(wanted, words_[at_].text) > 0;
    at_ += is_there ? 1 : 0;
    return is_there;
  }

  std::string next() {
    if (is_at_end()) stop("something must follow " + words_.back().text);
    return words_[at_++].text;
  }

  std::string name() {
    std::string word = next();
    if (word.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_:#@$") != std::string::npos)
      stop("'" + word + "' is no data name");
    return word;
  }

  size_t count() {
    const auto number = parse_number(next());
    if (!number || *number > limits::record_size) stop("OCCURS needs a count that fits a record");
    return *number;
  }

  const Sentence& words_;
  size_t at_ = 0;
  Entry entry_;
};

// "9(3)V9" becomes "999V9".
std::string expand_repeats(const Entry& entry) {
  std::string symbols;
  for (size_t at = 0; at < entry.picture.size(); ++at) {
    if (entry.picture[at] != '(') {
      symbols += entry.picture[at];
      continue;
    }
    const size_t end = entry.picture.find(')', at);
    const uint64_t count = parse_number(entry.picture.substr(at + 1, end - at - 1)).value_or(0);
    if (end == std::string::npos || symbols.empty() || count == 0 ||
        count > limits::record_size - std::min(symbols.size(), limits::record_size))
      reject(entry.item.line, "the picture " + entry.picture + " has a wrong count");
    symbols.append(count - 1, symbols.back());
    at = end;
  }
  return symbols;
}

void read_numeric_picture(const Entry& entry, std::string symbols, Picture& picture) {
  picture.is_signed = symbols.starts_with('S');
  symbols.erase(0, picture.is_signed ? 1 : 0);
  picture.digits = std::ranges::count(symbols, '9');
  const size_t first = symbols.find('9');
  const size_t last = symbols.rfind('9');
  if (picture.digits == 0 || symbols.size() > most_digits + 1 ||
      symbols.find('S') != std::string::npos || std::ranges::count(symbols, 'V') > 1 ||
      symbols.find('P', first) < last)
    reject(entry.item.line, "the picture " + entry.picture + " is no number of up to 38 digits");
  const size_t point = symbols.find('V');
  const auto assumed = static_cast<int>(std::ranges::count(symbols, 'P'));
  picture.scale = symbols.find('P') < first    ? assumed + static_cast<int>(picture.digits)
                  : assumed > 0                ? -assumed
                  : point != std::string::npos ? static_cast<int>(symbols.size() - point - 1)
                                               : 0;
}
}  // namespace

Entry parse_entry(const Sentence& sentence) { return ClauseReader(sentence).read(); }

void apply_picture(Entry& entry, Dialect dialect) {
  DataItem& item = entry.item;
  Picture& picture = item.picture;
  picture.usage = entry.usage.value_or(Usage::zoned);
  if (picture.usage == Usage::short_float || picture.usage == Usage::long_float) {
    if (!entry.picture.empty()) reject(item.line, "COMP-1 and COMP-2 take no picture");
    item.size = picture.usage == Usage::short_float ? 4 : 8;
    return;
  }
  if (entry.picture.empty()) reject(item.line, item.name + " has no picture and no items inside");
  const std::string symbols = expand_repeats(entry);
  if (symbols.find_first_not_of("S9VP") != std::string::npos) {
    if (symbols.find_first_not_of("XA9ZB0/,.+-*$CRDVPE") != std::string::npos)
      reject(item.line, "the picture " + entry.picture + " is wrong or not supported");
    if (picture.usage != Usage::zoned) reject(item.line, "text cannot have a numeric usage");
    picture.usage = Usage::text;
    item.size = std::ranges::count_if(symbols, [](char c) { return c != 'V' && c != 'P'; });
    return;
  }
  read_numeric_picture(entry, symbols, picture);
  picture.has_separate_sign = picture.has_separate_sign && picture.is_signed;
  if (picture.usage == Usage::zoned) {
    item.size = picture.digits + (picture.has_separate_sign ? 1 : 0);
  } else if (picture.usage == Usage::packed) {
    item.size = picture.digits / 2 + 1;
  } else {
    if (picture.digits > 18) reject(item.line, "a binary field has at most 18 digits");
    const size_t least = dialect == Dialect::gnucobol && picture.digits <= 2 ? 1 : 2;
    item.size = picture.digits <= 4 ? least : picture.digits <= 9 ? 4 : 8;
  }
}

}  // namespace legacyfs::cobol
