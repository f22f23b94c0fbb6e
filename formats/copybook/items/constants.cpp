#include "formats/copybook/items/constants.h"

#include <algorithm>
#include <array>

#include "devices/base/strings.h"

namespace legacyfs::cobol {

// Sums, differences, products and quotients, with parentheses.
class Constants::Expression {
 public:
  // Level 78 works from left to right, and CONSTANT multiplies first.
  Expression(const Constants& known, std::span<const Piece> words, bool multiplies_first)
      : known_(known), multiplies_first_(multiplies_first) {
    std::string spaced;
    for (const Piece& word : words) {
      for (const char c : word.text + " ")
        spaced += c == '(' || c == ')' ? std::string{' ', c, ' '} : std::string{c};
    }
    words_ = split(spaced, ' ');
    std::erase(words_, "");
  }

  std::optional<int64_t> value() {
    constexpr size_t most_words = 200;
    const int64_t result = words_.size() <= most_words ? sum() : invalid();
    return is_valid_ && at_ == words_.size() ? std::optional(result) : std::nullopt;
  }

 private:
  static constexpr int64_t largest = INT32_MAX;

  bool take(std::string_view word) {
    const bool is_there = at_ < words_.size() && words_[at_] == word;
    at_ += is_there ? 1 : 0;
    return is_there;
  }

  int64_t invalid() {
    is_valid_ = false;
    return 1;
  }

  int64_t checked(int64_t value) { return std::abs(value) <= largest ? value : invalid(); }

  int64_t sum() {
    int64_t result = product(operand());
    for (int sign = 0; (sign = take("+") ? 1 : take("-") ? -1 : 0) != 0;) {
      const int64_t right = multiplies_first_ ? product(operand()) : operand();
      result = product(checked(result + sign * right));
    }
    return result;
  }

  int64_t product(int64_t left) {
    while (true) {
      if (take("*")) {
        left = checked(left * operand());
      } else if (take("/")) {
        const int64_t divisor = operand();
        left = divisor == 0 ? invalid() : left / divisor;
      } else {
        return left;
      }
    }
  }

  int64_t operand() {
    if (take("(")) {
      const int64_t inner = sum();
      return take(")") ? inner : invalid();
    }
    const bool is_size = take("LENGTH") || take("BYTE-LENGTH");
    if (is_size) take("OF");
    if (at_ == words_.size()) return invalid();
    const std::string& word = words_[at_++];
    const auto& names = is_size ? known_.sizes_ : known_.values_;
    if (names.contains(word)) return names.at(word);
    const auto number = parse_number(word.substr(word.starts_with('+') ? 1 : 0));
    return number && *number <= largest && !is_size ? static_cast<int64_t>(*number) : invalid();
  }

  const Constants& known_;
  bool multiplies_first_;
  std::vector<std::string> words_;
  size_t at_ = 0;
  bool is_valid_ = true;
};

Constants::Constants(const std::map<std::string, std::string>& defined) {
  for (const auto& [name, text] : defined) {
    if (const auto number = parse_number(text); number && *number <= INT32_MAX)
      values_[name] = static_cast<int64_t>(*number);
  }
}

bool Constants::define(const Sentence& sentence) {
  const Pieces& words = sentence.words;
  const bool is_level_78 = sentence.starts_with("78");
  if (words.size() < 3 || (!is_level_78 && !words[2].is("CONSTANT"))) return is_level_78;
  size_t start = 2;
  while (start < words.size() &&
         std::ranges::any_of(std::array{"CONSTANT", "VALUE", "IS", "GLOBAL", "AS", "FROM"},
                             [&](const char* word) { return words[start].is(word); }))
    ++start;
  const auto value = Expression(*this, std::span(words).subspan(start), !is_level_78).value();
  values_.erase(words[1].text);
  if (value) values_[words[1].text] = *value;
  return true;
}

void Constants::note_sizes(const DataItem& item) {
  sizes_[item.name] = static_cast<int64_t>(item.size);
  for (const DataItem& child : item.children) note_sizes(child);
}

std::optional<uint64_t> Constants::value_of(const std::string& word) const {
  const auto named = values_.find(word);
  if (named == values_.end()) return parse_number(word);
  return named->second >= 0 ? std::optional<uint64_t>(named->second) : std::nullopt;
}

}  // namespace legacyfs::cobol
