#include "formats/copybook/editing.h"

#include <algorithm>

#include "formats/copybook/decimal.h"

namespace legacyfs::cobol {
namespace {

bool is_among(char c, std::string_view characters) {
  return characters.find(c) != std::string_view::npos;
}

// Swaps the period and the comma where the comma is the decimal point.
char as_written(const Picture& picture, char c) {
  return !picture.has_decimal_comma ? c : c == '.' ? ',' : c == ',' ? '.' : c;
}

bool shows_zero_as_blank(const Picture& picture) {
  return picture.is_blank_when_zero || !is_among('9', picture.editing);
}

}  // namespace

// Other programs than COBOL's fill such fields too, so the point and the sign may stand anywhere.
bool read_edited(const Picture& picture, std::string_view text, Buffer& out) {
  std::string digits;
  std::optional<size_t> whole_digits;
  std::string sign;
  bool has_ended = false;
  size_t at = 0;
  for (const char symbol : picture.editing) {
    const char c = symbol == 'V' ? '.' : as_written(picture, text[at++]);
    const bool is_digit = c >= '0' && c <= '9';
    const bool has_begun = !digits.empty() || whole_digits;
    const bool starts_thousand =
        c == ',' && !whole_digits &&
        std::min(text.size(), text.find_first_not_of("0123456789", at)) == at + 3;
    if (starts_thousand || (is_among(symbol, "0/,") && c == symbol) || (symbol == 'B' && c == ' '))
      continue;
    if (is_digit && !has_ended) {
      digits += c;
    } else if (c == '.' && !whole_digits && !has_ended) {
      whole_digits = digits.size();
    } else if (is_among(c, "+-") || (is_among(c, "CRDB") && is_among(symbol, "CRDB"))) {
      sign += c;
      has_ended = has_begun;
    } else if (is_among(c, " *$") || (symbol == '$' && !is_digit && (c & 0x80) != 0)) {
      if (!digits.empty() && symbol == '9' && (!whole_digits || is_among('V', picture.editing)))
        return false;
      has_ended = !digits.empty() || (whole_digits && !is_among('V', picture.editing));
    } else {
      return false;
    }
  }
  sign += text.substr(at);
  const bool is_negative = sign == "-" || sign == "CR" || sign == "DB";
  if (!is_negative && !sign.empty() && sign != "+") return false;
  if (digits.empty() ? !sign.empty() || !shows_zero_as_blank(picture)
                     : picture.scale > 0 && !whole_digits)
    return false;
  const auto places = static_cast<int>(digits.size() - whole_digits.value_or(digits.size()));
  digits.append(std::max(picture.scale - places, 0), '0');
  append_decimal(digits, is_negative, std::max(picture.scale, places), out);
  return true;
}

std::string edit_number(const Picture& picture, std::string_view digits, bool is_negative) {
  const std::string& symbols = picture.editing;
  const char fill = is_among('*', symbols) ? '*' : ' ';
  const auto sign_for = [&](char symbol) {
    return symbol == '$' ? '$' : is_negative ? '-' : symbol == '+' ? '+' : ' ';
  };
  const std::string padded = std::string(picture.digits - digits.size(), '0').append(digits);
  auto next = padded.begin();
  std::string text;
  char floating = 0;
  bool suppresses = false;  // from the first Z, * or floating sign to the first digit that counts
  bool has_begun = false;
  const auto begin = [&] {
    if (floating != 0 && !has_begun) text.back() = sign_for(floating);
    has_begun = true;
    suppresses = false;
  };
  for (size_t i = 0; i < symbols.size(); ++i) {
    const char symbol = symbols[i];
    if (symbol == '9' || symbol == 'Z' || symbol == '*' || symbol == floating) {
      suppresses = !has_begun;
      if (symbol == '9' || *next != '0') begin();
      text += suppresses ? fill : *next;
      ++next;
    } else if (is_among(symbol, "$+-")) {
      if (std::ranges::count(symbols, symbol) > 1) floating = symbol;
      suppresses = symbol == floating;
      text += suppresses ? ' ' : sign_for(symbol);
    } else if (symbol == '.' || symbol == 'V') {
      begin();
      if (symbol == '.') text += as_written(picture, '.');
    } else if (symbol == 'C' || symbol == 'D') {
      text += is_negative ? symbols.substr(i, 2) : "  ";
      ++i;
    } else {
      text += suppresses ? fill : symbol == 'B' ? ' ' : as_written(picture, symbol);
    }
  }
  if (!digits.empty() || !shows_zero_as_blank(picture)) return text;
  for (char& c : text) c = fill == '*' && c == as_written(picture, '.') ? c : fill;
  return text;
}

}  // namespace legacyfs::cobol
