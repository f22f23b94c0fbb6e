#include "devices/base/strings.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <numeric>
#include <utility>

namespace legacyfs {
namespace {

constexpr std::string_view padding(" \0", 2);

std::string shift_letters(std::string_view text, char from, char to) {
  std::string result(text);
  for (char& c : result) {
    if (c >= from && c < from + 26) c = static_cast<char>(c - from + to);
  }
  return result;
}

// Two neighbours that have changed places are one slip, like a wrong or missing letter.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (size_t k = 1; k <= b.size(); ++k) {
      cost[i][k] = std::min({cost[i - 1][k] + 1, cost[i][k - 1] + 1,
                             cost[i - 1][k - 1] + (a[i - 1] == b[k - 1] ? 0 : 1)});
      if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1])
        cost[i][k] = std::min(cost[i][k], cost[i - 2][k - 2] + 1);
    }
  }
  return cost.back().back();
}

}  // namespace

std::string to_upper(std::string_view text) { return shift_letters(text, 'a', 'A'); }
std::string to_lower(std::string_view text) { return shift_letters(text, 'A', 'a'); }

std::string_view trim_end(std::string_view text) {
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

std::string_view trim(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(padding)));
  return trim_end(text);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::optional<uint64_t> parse_number(std::string_view text, int base) {
  text = trim(text);
  uint64_t value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, base);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return value;
}

std::string counted(uint64_t count, std::string_view thing, std::string_view things) {
  const std::string number = std::to_string(count) + " ";
  if (count != 1 && !things.empty()) return number + std::string(things);
  return number + std::string(thing) + (count == 1 ? "" : "s");
}

std::string shell_word(std::string_view text) {
  if (text.starts_with('-')) return shell_word("./" + std::string(text));
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c >= 0x80 ||
           std::string_view("%+,-./:=@_").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  return "'" + join(split(text, '\''), "'\\''") + "'";
}

// A name is close with one slip, or two in a long word; or if it goes on from what was
// typed, and no other does.
std::string suggest(std::string_view wrong, std::span<const std::string> names,
                    std::string_view where_listed) {
  const std::string typed = to_lower(wrong);
  const auto slips = [&](const std::string& name) { return edit_distance(typed, to_lower(name)); };
  const auto goes_on = [&](const std::string& name) { return to_lower(name).starts_with(typed); };
  auto close = std::ranges::min_element(names, {}, slips);
  if (close != names.end() && slips(*close) > (typed.size() < 6 ? 1U : 2U)) {
    const bool is_short_form = typed.size() >= 3 && std::ranges::count_if(names, goes_on) == 1;
    close = is_short_form ? std::ranges::find_if(names, goes_on) : names.end();
  }
  return close != names.end() ? "; did you mean " + *close + "?" : "; " + std::string(where_listed);
}

}  // namespace legacyfs
