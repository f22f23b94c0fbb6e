#include "formats/copybook/decimal.h"

#include <algorithm>

#include "devices/base/error.h"
#include "devices/base/strings.h"

namespace legacyfs::cobol {

void append_decimal(std::string_view digits, bool is_negative, int scale, Buffer& out) {
  digits.remove_prefix(std::min(digits.size(), digits.find_first_not_of('0')));
  const auto places = static_cast<size_t>(std::max(scale, 0));
  const size_t whole = digits.size() - std::min(digits.size(), places);
  char* const start = reinterpret_cast<char*>(out.room_for(digits.size() + std::abs(scale) + 3));
  char* at = start;
  if (is_negative && !digits.empty()) *at++ = '-';
  if (whole == 0) *at++ = '0';
  at = std::copy_n(digits.begin(), whole, at);
  if (scale < 0 && whole > 0) at = std::fill_n(at, -scale, '0');
  if (places > 0) {
    *at++ = '.';
    at = std::fill_n(at, places - (digits.size() - whole), '0');
    at = std::copy(digits.begin() + whole, digits.end(), at);
  }
  out.grow(at - start);
}

std::string scaled_digits(std::string_view number, int scale) {
  const size_t end = std::min(number.size(), number.find_first_of("eE"));
  std::string digits(number.substr(0, end).substr(number.starts_with('-') ? 1 : 0));
  std::string_view power = number.substr(std::min(number.size(), end + 1));
  const bool is_small = power.starts_with('-');
  if (is_small || power.starts_with('+')) power.remove_prefix(1);
  const auto exponent = end == number.size() ? 0 : parse_number(power).value_or(1000);
  int64_t shift = scale + static_cast<int64_t>(exponent % 1000) * (is_small ? -1 : 1);
  if (const size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    shift -= static_cast<int64_t>(digits.size() - point);
  }
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos ||
      exponent >= 1000)
    fail(ErrorKind::bad_record, "'{}' is no number", number);
  for (; shift < 0 && !digits.empty(); ++shift, digits.pop_back()) {
    if (digits.back() != '0') fail(ErrorKind::too_long, "{} would have to be rounded", number);
  }
  digits.append(std::max<int64_t>(shift, 0), '0');
  return digits.erase(0, digits.find_first_not_of('0'));
}

}  // namespace legacyfs::cobol
