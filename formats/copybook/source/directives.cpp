#include "formats/copybook/source/directives.h"

#include <algorithm>

#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

std::vector<std::string> words_of_directive(std::string text) {
  text.erase(std::min(text.size(), text.find("*>")));
  std::ranges::replace_if(
      text, [](char c) { return std::string_view("\"'()").find(c) != std::string::npos; }, ' ');
  std::vector<std::string> words = split(text, ' ');
  std::erase_if(words, [](const std::string& word) {
    return word.empty() || word == "IS" || word == "AS" || word == "TO" || word == "THAN";
  });
  return words;
}

}  // namespace

bool Directives::is_active() const {
  return branches_.empty() || branches_.back() == Branch::taken;
}

void Directives::follow(const Piece& directive) {
  std::vector<std::string> words = words_of_directive(directive.text);
  if (words.empty()) return;
  const std::string verb = words.front();
  words.erase(words.begin());
  if (verb == "IF") branches_.push_back(is_active() ? Branch::awaited : Branch::over);
  if (verb == "IF" || verb == "ELIF" || verb == "ELSE-IF" || verb == "ELSE") {
    if (branches_.empty()) reject(directive.place, verb + " follows no IF");
    if (branches_.back() != Branch::awaited) {
      branches_.back() = Branch::over;
    } else if (verb == "ELSE" || holds(words, directive.place)) {
      branches_.back() = Branch::taken;
    }
  } else if (verb == "END-IF" || verb == "END") {
    if (!branches_.empty()) branches_.pop_back();
  } else if (verb == "EVALUATE" && is_active()) {
    reject(directive.place, "the directive EVALUATE is not supported");
  } else if (verb == "DEFINE" && is_active()) {
    if (words.empty() || words[0] != "CONSTANT") words.insert(words.begin(), "CONSTANT");
    set(words);
  } else if (verb == "SET" && is_active()) {
    set(words);
  }
}

void Directives::set(std::span<const std::string> words) {
  for (size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "CONSTANT" && i + 2 < words.size()) {
      constants_[words[i + 1]] = words[i + 2];
      if (words[i + 2] == "OFF" || words[i + 2] == "PARAMETER") constants_.erase(words[i + 1]);
      i += 2;
    } else if (words[i].starts_with("NO")) {
      switches_.erase(words[i].substr(2));
    } else {
      switches_.insert(words[i]);
    }
  }
}

bool Directives::holds(std::vector<std::string> condition, const Place& place) const {
  const bool is_negated = std::erase(condition, "NOT") > 0;
  if (condition.size() == 2 && condition[1] == "DEFINED")
    return constants_.contains(condition[0]) != is_negated;
  if (condition.size() == 3 && constants_.contains(condition[0])) {
    const std::string& left = constants_.at(condition[0]);
    const std::string& right =
        constants_.contains(condition[2]) ? constants_.at(condition[2]) : condition[2];
    const auto order = parse_number(left) && parse_number(right)
                           ? *parse_number(left) <=> *parse_number(right)
                           : left <=> right;
    const std::map<std::string, bool> outcomes = {
        {"=", std::is_eq(order)},    {"EQUAL", std::is_eq(order)}, {"<", std::is_lt(order)},
        {"LESS", std::is_lt(order)}, {">", std::is_gt(order)},     {"GREATER", std::is_gt(order)},
        {"<=", std::is_lteq(order)}, {">=", std::is_gteq(order)},  {"<>", std::is_neq(order)}};
    if (outcomes.contains(condition[1])) return outcomes.at(condition[1]) != is_negated;
  }
  reject(place,
         fmt::format(
             "the condition {} is for the compiler to decide; keep only the branch that applies",
             join(condition, " ")));
}

}  // namespace legacyfs::cobol
