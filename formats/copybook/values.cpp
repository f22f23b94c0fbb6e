#include "formats/copybook/values.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/copybook/decimal.h"
#include "formats/copybook/editing.h"
#include "formats/text/catalog.h"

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

std::shared_ptr<const CodePage> single_bytes_of(const std::shared_ptr<const Charset>& charset) {
  if (charset->single_bytes() == nullptr)
    fail(ErrorKind::usage, "a copybook needs a code page whose characters are made of bytes");
  return {charset, charset->single_bytes()};
}

}  // namespace

ValueCodec::ValueCodec(std::shared_ptr<const Charset> charset, const Dialect& dialect)
    : charset_(std::move(charset)),
      page_(single_bytes_of(charset_)),
      national_(utf16(dialect.national == "utf-16le" ? std::endian::little : std::endian::big)),
      utf8_(find_charset("utf-8")),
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
    if (byte == blank_ && digits.size == 0 && i + 1 < bytes.size()) continue;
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
  return is_valid && digits.size > 0;
}

// A sign that is punched over the last digit comes behind it.
std::string ValueCodec::edited_text(const Picture& picture, ByteView bytes) const {
  std::string text = page_->to_latin1(bytes);
  if (Digits last; picture.has_punched_sign && read_zoned({}, bytes.last(1), last))
    text.replace(text.size() - 1, 1, std::string(last.text()) + (last.is_negative ? "-" : ""));
  return text;
}

const Charset* ValueCodec::charset_of(const Picture& picture) const {
  switch (picture.coding) {
    case Coding::page: return charset_.get();
    case Coding::national: return national_.get();
    case Coding::double_byte: return charset_->double_bytes();
    case Coding::wide:
      return takes_wide_for_double_byte() ? charset_->double_bytes() : national_.get();
    case Coding::utf8: break;
  }
  return utf8_.get();
}

// Sites that keep their data in a double-byte page have their compilers take PIC N so.
bool ValueCodec::takes_wide_for_double_byte() const {
  if (!dialect_.national.empty()) return dialect_.national == "dbcs";
  return charset_->double_bytes() != nullptr && charset_ != utf8_;
}

void ValueCodec::decode_text(const Picture& picture, ByteView bytes, Buffer& out) const {
  constexpr std::string_view shown_nul = "\u2400";
  const size_t start = out.size();
  charset_of(picture)->decode_lines({&bytes, 1}, /*trim=*/true, out);
  std::string_view text = as_text(out.view().subspan(start, out.size() - start - 1));
  while (dialect_.trims_nul && (text.ends_with(shown_nul) || text.ends_with(' ')))
    text.remove_suffix(text.ends_with(' ') ? 1 : shown_nul.size());
  out.shrink_to(start + text.size());
}

// A national number is read as the same characters in the code page.
Decoded ValueCodec::decode_national(Picture picture, ByteView bytes, Buffer& out) const {
  if (is_filled_with(bytes, 0)) return Decoded::blank;
  Bytes narrow;
  for (const char c : national_->to_utf8(bytes)) {
    const auto byte = c >= ' ' ? page_->byte_for(c) : std::nullopt;
    if (!byte) return Decoded::invalid;
    narrow.push_back(*byte);
  }
  picture.coding = Coding::page;
  return decode(picture, narrow, out);
}

Decoded ValueCodec::decode(const Picture& picture, ByteView bytes, Buffer& out) const {
  if (gives_text(picture)) {
    decode_text(picture, bytes, out);
    return Decoded::value;
  }
  if (picture.coding != Coding::page) return decode_national(picture, bytes, out);
  Digits digits;
  bool is_valid = true;
  switch (picture.usage) {
    case Usage::short_float:
    case Usage::long_float: {
      const auto number = decode_float(bytes, float_form());
      if (number) out.append(as_bytes(*number));
      return number ? Decoded::value : Decoded::invalid;
    }
    case Usage::text:
    case Usage::edited:
      if (read_edited(picture, edited_text(picture, bytes), out)) return Decoded::value;
      is_valid = false;
      break;
    case Usage::zoned: is_valid = read_zoned(picture, bytes, digits); break;
    case Usage::signless_packed:
      for (const uint8_t byte : bytes) is_valid &= digits.add(byte >> 4) && digits.add(byte & 0xF);
      break;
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
  if (!is_valid)
    return is_filled_with(bytes, blank_) || is_filled_with(bytes, 0) ? Decoded::blank
                                                                     : Decoded::invalid;
  if (digits.is_negative && !picture.is_signed) return Decoded::invalid;
  append_decimal(digits.text(), digits.is_negative, picture.scale, out);
  return Decoded::value;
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
    sign = dialect_.has_ascii_signs ? ascii_negative_zone | (sign & 0xF)
                                    : overpunches[10 + (sign & 0xF)];
  }
}

// False if it would not read back, as under a picture that no compiler takes.
bool ValueCodec::write_edited(const Picture& picture, std::string_view digits, bool is_negative,
                              ByteSpan bytes) const {
  write_bytes(bytes, {0, bytes.size()},
              page_->from_latin1(edit_number(picture, digits, is_negative)));
  if (picture.has_punched_sign)
    write_zoned({.is_signed = true}, {.is_negative = is_negative}, bytes.last(1));
  Buffer wanted;
  Buffer read;
  append_decimal(digits, is_negative, picture.scale, wanted);
  return read_edited(picture, edited_text(picture, bytes), read) &&
         same_bytes(read.view(), wanted.view());
}

void ValueCodec::encode_text(const Picture& picture, std::string_view value, ByteSpan bytes) const {
  const Charset& charset = *charset_of(picture);
  Buffer text;
  charset.encode(value.substr(0, value.find_last_not_of(' ') + 1), text);
  const size_t size = text.size();
  if (size > bytes.size()) {
    fail(ErrorKind::too_long, "the text has {} {} and the field {}", size,
         charset.as_code_page() != nullptr ? "characters" : "bytes", bytes.size());
  }
  charset.pad(text, 0, bytes.size());
  std::ranges::rotate_copy(
      text.view(), text.view().begin() + (picture.is_right_justified ? size : 0), bytes.begin());
}

void ValueCodec::encode_blank(const Picture& picture, ByteSpan bytes) const {
  const bool has_blank =
      !gives_text(picture) && (picture.is_characters() || picture.usage == Usage::packed);
  if (!has_blank) fail(ErrorKind::bad_record, "a field of its type cannot be null");
  encode_text(picture, "", bytes);
}

void ValueCodec::encode(const Picture& picture, std::string_view value, ByteSpan bytes) const {
  if (gives_text(picture)) return encode_text(picture, value, bytes);
  if (picture.is_float()) return encode_float(std::string(value), float_form(), bytes);
  if (picture.coding == Coding::page) return encode_number(picture, value, bytes);
  Bytes narrow(bytes.size() / 2);
  encode_number(picture, value, narrow);
  encode_text({.coding = picture.coding}, page_->to_utf8(narrow), bytes);
}

void ValueCodec::encode_number(const Picture& picture, std::string_view value,
                               ByteSpan bytes) const {
  const std::string scaled = scaled_digits(value, picture.scale);
  const bool is_negative = value.starts_with('-') && !scaled.empty();
  const auto require = [&](bool fits) {
    if (!fits) fail(ErrorKind::too_long, "{} does not fit the field", value);
  };
  require(picture.is_signed || !is_negative);
  if (picture.is_binary()) {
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
  if (picture.usage == Usage::edited)
    return require(write_edited(picture, scaled, is_negative, bytes));
  if (picture.usage != Usage::zoned) {
    const std::string sign = picture.usage == Usage::signless_packed ? ""
                             : is_negative                           ? "D"
                             : picture.is_signed                     ? "C"
                                                                     : "F";
    const std::string zeros(2 * bytes.size() - sign.size() - scaled.size(), '0');
    return write_bytes(bytes, {0, bytes.size()}, *from_hex(zeros + scaled + sign));
  }
  Digits digits{.size = picture.digits, .is_negative = is_negative};
  std::ranges::copy(scaled,
                    std::fill_n(digits.characters.begin(), picture.digits - scaled.size(), '0'));
  write_zoned(picture, digits, bytes);
}

}  // namespace legacyfs::cobol
