#include "formats/copybook/values.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/copybook/floating.h"

namespace legacyfs::cobol {

// A number without its decimal point.
struct ValueCodec::Digits {
  std::array<char, 40> characters;
  size_t size = 0;
  bool is_negative = false;

  std::string_view text() const { return {characters.data(), size}; }

  bool add(unsigned digit) {
    characters[size++] = static_cast<char>('0' + digit);
    return digit < 10;
  }

  bool set_sign(unsigned nibble) {
    is_negative = nibble == 0xB || nibble == 0xD;
    return nibble >= 0xA;
  }
};

namespace {

// EBCDIC's signed digits, as they come out when a file is translated to ASCII.
constexpr std::string_view overpunches = "{ABCDEFGHI}JKLMNOPQR";
constexpr uint8_t ascii_negative_zone = 0x70;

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

// The digits of `number` times ten to the `scale`, without sign and leading zeros.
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
}  // namespace

ValueCodec::ValueCodec(std::shared_ptr<const CodePage> page, Dialect dialect)
    : page_(std::move(page)),
      dialect_(dialect),
      blank_(page_->byte_for(' ').value_or(0)),
      zero_(page_->byte_for('0').value_or(0)),
      plus_(page_->byte_for('+').value_or(0)),
      minus_(page_->byte_for('-').value_or(0)) {}

bool ValueCodec::read_zoned(const Picture& picture, ByteView bytes, Digits& digits) const {
  if (picture.is_blank_when_zero && is_filled_with(bytes, blank_)) return true;
  const size_t sign_at = picture.has_leading_sign ? 0 : bytes.size() - 1;
  bool is_valid = true;
  for (size_t i = 0; i < bytes.size(); ++i) {
    const uint8_t byte = bytes[i];
    const unsigned digit = static_cast<uint8_t>(byte - zero_);
    if (i == sign_at && picture.has_separate_sign) {
      digits.is_negative = byte == minus_;
      is_valid &= byte == plus_ || byte == minus_;
    } else if (i != sign_at || digit < 10) {
      is_valid &= digits.add(digit);
    } else if (is_ebcdic()) {
      is_valid &= digits.set_sign(byte >> 4) && digits.add(byte & 0xF);
    } else if (const size_t punch = overpunches.find(static_cast<char>(byte));
               punch != std::string::npos) {
      digits.is_negative = punch >= 10;
      digits.add(punch % 10);
    } else {
      digits.is_negative = true;
      is_valid &= digits.add(static_cast<uint8_t>(byte - ascii_negative_zone));
    }
  }
  return is_valid;
}

bool ValueCodec::decode(const Picture& picture, ByteView bytes, Buffer& out) const {
  Digits digits;
  bool is_valid = true;
  switch (picture.usage) {
    case Usage::text:
      page_->decode_lines({&bytes, 1}, /*trim=*/true, out);
      out.shrink_to(out.size() - 1);
      return true;
    case Usage::short_float:
    case Usage::long_float: {
      const auto number = decode_float(bytes, dialect_);
      if (number) out.append(as_bytes(*number));
      return number.has_value();
    }
    case Usage::zoned: is_valid = read_zoned(picture, bytes, digits); break;
    case Usage::packed:
      for (const uint8_t byte : bytes.first(bytes.size() - 1))
        is_valid &= digits.add(byte >> 4) && digits.add(byte & 0xF);
      is_valid &= digits.add(bytes.back() >> 4) && digits.set_sign(bytes.back() & 0xF);
      break;
    case Usage::binary:
    case Usage::native_binary: {
      uint64_t value = (is_little_endian(picture) ? read_le : read_be)(bytes, {0, bytes.size()});
      const uint64_t sign_bit = uint64_t{1} << (8 * bytes.size() - 1);
      digits.is_negative = picture.is_signed && (value & sign_bit) != 0;
      if (digits.is_negative) value = (sign_bit << 1) - value;
      char* const start = digits.characters.data();
      digits.size = std::to_chars(start, start + digits.characters.size(), value).ptr - start;
    }
  }
  if (!is_valid || (digits.is_negative && !picture.is_signed)) return false;
  append_decimal(digits.text(), digits.is_negative, picture.scale, out);
  return true;
}

void ValueCodec::write_zoned(const Picture& picture, const Digits& digits, ByteSpan bytes) const {
  const size_t start = picture.has_separate_sign && picture.has_leading_sign ? 1 : 0;
  for (size_t i = 0; i < digits.size; ++i) bytes[start + i] = zero_ + digits.characters[i] - '0';
  if (picture.is_blank_when_zero && is_filled_with(bytes, zero_)) std::ranges::fill(bytes, blank_);
  if (!picture.is_signed) return;
  uint8_t& sign = picture.has_leading_sign ? bytes.front() : bytes.back();
  if (picture.has_separate_sign) {
    sign = digits.is_negative ? minus_ : plus_;
  } else if (is_ebcdic()) {
    sign = (digits.is_negative ? 0xD0 : 0xC0) | (sign & 0xF);
  } else if (digits.is_negative) {
    sign = dialect_ == Dialect::gnucobol ? ascii_negative_zone | (sign & 0xF)
                                         : overpunches[10 + (sign & 0xF)];
  }
}

void ValueCodec::encode(const Picture& picture, std::string_view value, ByteSpan bytes) const {
  if (picture.usage == Usage::text) {
    Buffer text;
    page_->encode(value.substr(0, value.find_last_not_of(' ') + 1), text);
    if (text.size() > bytes.size())
      fail(ErrorKind::too_long, "the text has {} characters and the field {}", text.size(),
           bytes.size());
    std::ranges::fill(bytes, blank_);
    std::ranges::copy(text.view(),
                      (picture.is_right_justified ? bytes.last(text.size()) : bytes).begin());
    return;
  }
  if (picture.digits == 0) return encode_float(std::string(value), dialect_, bytes);

  const std::string scaled = scaled_digits(value, picture.scale);
  const bool is_negative = value.starts_with('-') && !scaled.empty();
  const auto require = [&](bool fits) {
    if (!fits) fail(ErrorKind::too_long, "{} does not fit the field", value);
  };
  require(picture.is_signed || !is_negative);
  if (picture.usage == Usage::binary || picture.usage == Usage::native_binary) {
    uint64_t number = 0;
    require(scaled.empty() ||
            std::from_chars(scaled.data(), scaled.data() + scaled.size(), number).ec ==
                std::errc());
    const uint64_t all_bits = UINT64_MAX >> (64 - 8 * bytes.size());
    require(number <= (picture.is_signed ? all_bits / 2 + (is_negative ? 1 : 0) : all_bits));
    return (is_little_endian(picture) ? write_le : write_be)(
        bytes, {0, bytes.size()}, (is_negative ? -number : number) & all_bits);
  }
  require(scaled.size() <= picture.digits);
  if (picture.usage == Usage::packed) {
    const char* sign = is_negative ? "D" : picture.is_signed ? "C" : "F";
    const std::string zeros(2 * bytes.size() - 1 - scaled.size(), '0');
    return write_bytes(bytes, {0, bytes.size()}, *from_hex(zeros + scaled + sign));
  }
  Digits digits{.size = picture.digits, .is_negative = is_negative};
  std::ranges::copy(scaled,
                    std::fill_n(digits.characters.begin(), picture.digits - scaled.size(), '0'));
  write_zoned(picture, digits, bytes);
}

}  // namespace legacyfs::cobol
