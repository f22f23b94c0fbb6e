#include "formats/copybook/items/picture.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "devices/base/limits.h"
#include "devices/base/strings.h"

namespace legacyfs::cobol {
namespace {

constexpr size_t most_digits = 38;
constexpr size_t largest_binary = 8;

bool has_only(const std::string& symbols, const char* allowed) {
  return symbols.find_first_not_of(allowed) == std::string::npos;
}

// "9(3)V9" becomes "999V9".
std::string expand_repeats(const Entry& entry, const Constants& constants) {
  std::string symbols;
  for (size_t at = 0; at < entry.picture.size(); ++at) {
    if (entry.picture[at] != '(') {
      symbols += entry.picture[at];
      continue;
    }
    const size_t end = entry.picture.find(')', at);
    const uint64_t count =
        constants.value_of(entry.picture.substr(at + 1, end - at - 1)).value_or(0);
    if (end == std::string::npos || symbols.empty() || count == 0 ||
        count > limits::record_size - std::min(symbols.size(), limits::record_size))
      reject(entry.item.place, "the picture " + entry.picture + " has a wrong count");
    symbols.append(count - 1, symbols.back());
    at = end;
  }
  return symbols;
}

std::string picture_of_value(const std::string& value) {
  if (value.size() > 2 && (value[0] == '"' || value[0] == '\''))
    return fmt::format("X({})", value.size() - 2);
  if (value.starts_with("X\"") || value.starts_with("X'"))
    return fmt::format("X({})", (value.size() - 3) / 2);
  return "";
}

void read_numeric_picture(const Entry& entry, std::string symbols, Picture& picture) {
  picture.is_signed = symbols.starts_with('S');
  symbols.erase(0, picture.is_signed ? 1 : 0);
  picture.digits = std::ranges::count(symbols, '9');
  const size_t first = symbols.find('9');
  const size_t last = symbols.rfind('9');
  if (picture.digits == 0 || picture.digits > most_digits || symbols.size() > most_digits + 1 ||
      symbols.find('S') != std::string::npos || std::ranges::count(symbols, 'V') > 1 ||
      symbols.find('P', first) < last)
    reject(entry.item.place, "the picture " + entry.picture + " is no number of up to 38 digits");
  const size_t point = symbols.find('V');
  const auto assumed = static_cast<int>(std::ranges::count(symbols, 'P'));
  picture.scale = symbols.find('P') < first    ? assumed + static_cast<int>(picture.digits)
                  : assumed > 0                ? -assumed
                  : point != std::string::npos ? static_cast<int>(symbols.size() - point - 1)
                                               : 0;
}

// A picture whose value is not certain stays text: ZZ9,99 may or may not have decimals.
void read_edited_picture(std::string symbols, bool has_decimal_comma, Picture& picture) {
  for (char& symbol : symbols) {
    if (has_decimal_comma && (symbol == '.' || symbol == ',')) symbol = symbol == '.' ? ',' : '.';
  }
  const auto count_digits = [&](std::string_view part) {
    return std::ranges::count_if(part, [&](char symbol) {
      const bool may_float = symbol == '$' || symbol == '+' || symbol == '-';
      return may_float ? std::ranges::count(symbols, symbol) > 1
                       : symbol == '9' || symbol == 'Z' || symbol == '*';
    });
  };
  if (!has_only(symbols, "9ZB0/,.+-*$CRDV") || symbols.size() > 4 * most_digits) return;
  const size_t point = std::min(symbols.size(), symbols.find_first_of(".V"));
  const size_t comma = symbols.rfind(',');
  const auto floats = std::ranges::count_if(std::string_view("$+-"), [&](char symbol) {
    return std::ranges::count(symbols, symbol) > 1;
  });
  const size_t digits = count_digits(symbols) - floats;
  const size_t inner_sign = symbols.find_first_of("+-", symbols.find('9'));
  if (digits == 0 || digits > most_digits || floats > 1 ||
      symbols.find_first_of(".V", point + 1) != std::string::npos ||
      inner_sign < symbols.size() - 1 ||
      (point == symbols.size() && comma < point && count_digits(symbols.substr(comma)) != 3))
    return;
  picture.usage = Usage::edited;
  picture.digits = digits;
  picture.scale = static_cast<int>(count_digits(symbols.substr(point)));
  picture.is_signed = symbols.find_first_of("+-CD") != std::string::npos;
  picture.has_decimal_comma = has_decimal_comma;
  picture.editing = std::move(symbols);
}

size_t fewest_bytes_for(size_t digits, bool is_signed) {
  const double bits = static_cast<double>(digits) * std::log2(10.0) + (is_signed ? 1 : 0);
  return static_cast<size_t>(std::ceil(bits / 8));
}

size_t rounded_binary(size_t bytes, const Storage& storage) {
  return storage.has_odd_binaries ? bytes : std::max(storage.least_binary, std::bit_ceil(bytes));
}

size_t digits_in(size_t bytes) {
  return static_cast<size_t>(std::ceil(static_cast<double>(bytes) * 8 * std::log10(2.0)));
}

void apply_own_size(Entry& entry, const Storage& storage) {
  const UsageWord& usage = *entry.usage;
  DataItem& item = entry.item;
  if (!entry.picture.empty()) reject(item.place, fmt::format("{} takes no picture", usage.word));
  item.size = usage.size == UsageWord::Size::fixed     ? usage.bytes
              : usage.size == UsageWord::Size::pointer ? storage.pointer_size
                                                       : largest_binary;
  item.picture.is_signed = entry.is_signed.value_or(usage.is_signed);
  if (item.picture.is_binary()) item.picture.digits = digits_in(item.size);
}

void apply_binary_picture(Entry& entry, const std::string& symbols, const Storage& storage) {
  DataItem& item = entry.item;
  const bool is_fewest = entry.usage->size == UsageWord::Size::fewest_bytes;
  if (has_only(symbols, "X")) {
    item.size = symbols.size();
    item.picture.digits = digits_in(item.size);
  } else {
    read_numeric_picture(entry, symbols, item.picture);
    if (!is_fewest && item.picture.digits > 18)
      reject(item.place, "a binary field has at most 18 digits");
    item.size = fewest_bytes_for(item.picture.digits, item.picture.is_signed && !is_fewest);
  }
  if (item.size > largest_binary) reject(item.place, "a binary field has at most 8 bytes");
  if (!is_fewest) item.size = rounded_binary(item.size, storage);
}

void apply_packed_picture(Entry& entry, const std::string& symbols) {
  Picture& picture = entry.item.picture;
  read_numeric_picture(entry, symbols, picture);
  if (picture.is_signed) picture.usage = Usage::packed;  // as the compilers take a signed COMP-6
  entry.item.size = (picture.digits + (picture.usage == Usage::packed ? 2 : 1)) / 2;
}

void apply_character_picture(Entry& entry, const std::string& symbols, bool has_decimal_comma) {
  DataItem& item = entry.item;
  Picture& picture = item.picture;
  const auto has = [&](char symbol) { return symbols.find(symbol) != std::string::npos; };
  if (has('N') && picture.coding == Coding::page) picture.coding = Coding::wide;
  if (has('G')) picture.coding = Coding::double_byte;
  if (has('U')) picture.coding = Coding::utf8;
  item.size =
      std::ranges::count_if(symbols, [](char c) { return c != 'V' && c != 'P' && c != 'S'; });
  if (has_only(symbols, "S9VP")) {
    read_numeric_picture(entry, symbols, picture);
    picture.has_separate_sign = picture.has_separate_sign && picture.is_signed;
    item.size += picture.has_separate_sign ? 1 : 0;
  } else if (symbols.starts_with('S') && has_only(symbols.substr(1), "9.")) {
    // No compiler takes S9.99, but other tools do: the sign is in the last digit.
    picture.usage = Usage::text;
    read_edited_picture(symbols.substr(1), has_decimal_comma, picture);
    picture.is_signed = picture.has_punched_sign = true;
  } else if (has_only(symbols, "XA9ZB0/,.+-*$CRDVPE") || has_only(symbols, "NB0/") ||
             has_only(symbols, "GB") || has_only(symbols, "U") || has_only(symbols, "1")) {
    picture.usage = Usage::text;
    read_edited_picture(symbols, has_decimal_comma, picture);
  } else {
    reject(item.place, "the picture " + entry.picture + " is wrong or not supported");
  }
  if (picture.usage != Usage::text && picture.coding != Coding::page &&
      picture.coding != Coding::national)
    reject(item.place, "a number cannot have that usage");
  if (picture.coding != Coding::page) item.size *= picture.coding == Coding::utf8 ? 4 : 2;
  if (picture.coding == Coding::utf8) item.size = entry.byte_length.value_or(item.size);
}

}  // namespace

void apply_picture(Entry& entry, const PictureRules& rules) {
  DataItem& item = entry.item;
  if (entry.usage == nullptr) entry.usage = find_usage("DISPLAY");
  const UsageWord& usage = *entry.usage;
  item.picture.usage = usage.usage;
  item.picture.coding = usage.coding;
  if (entry.picture.empty() && usage.word == "DISPLAY")
    entry.picture = picture_of_value(entry.value);
  item.clauses =
      trim(fmt::format("{} {}", entry.picture, usage.word == "DISPLAY" ? "" : usage.word));
  if (usage.size != UsageWord::Size::by_picture && usage.size != UsageWord::Size::fewest_bytes)
    return apply_own_size(entry, rules.storage);
  if (entry.picture.empty())
    reject(item.place,
           (item.name.empty() ? "FILLER" : item.name) + " has no picture and no items inside");
  const std::string symbols = expand_repeats(entry, rules.constants);
  if (usage.usage == Usage::zoned)
    return apply_character_picture(entry, symbols, rules.has_decimal_comma);
  const bool counts_bytes =
      usage.usage == Usage::native_binary || usage.size == UsageWord::Size::fewest_bytes;
  if (!has_only(symbols, "S9VP") && !(counts_bytes && has_only(symbols, "X"))) {
    // Other tools let text lie in a group of numbers, and copybooks rely on it.
    if (!entry.has_group_usage) reject(item.place, "text cannot have a numeric usage");
    entry.usage = nullptr;
    return apply_picture(entry, rules);
  }
  item.picture.is_binary() ? apply_binary_picture(entry, symbols, rules.storage)
                           : apply_packed_picture(entry, symbols);
}

bool needs_decimal_comma(std::string_view picture) {
  const size_t comma = picture.rfind(',');
  return picture.find('X') == std::string_view::npos && comma != std::string_view::npos &&
         picture.find('.') < comma && std::ranges::count(picture, ',') == 1;
}

}  // namespace legacyfs::cobol
