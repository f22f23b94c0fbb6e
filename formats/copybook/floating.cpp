#include "formats/copybook/floating.h"

#include <bit>
#include <cmath>

#include "devices/base/error.h"

namespace legacyfs::cobol {
namespace {

constexpr int exponent_bias = 64;

[[noreturn]] void fail_out_of_range(const std::string& number) {
  fail(ErrorKind::too_long, "{} is out of the range of its floating point", number);
}
}  // namespace

std::optional<std::string> decode_float(ByteView bytes, FloatForm form) {
  if (form != FloatForm::hexadecimal) {
    const uint64_t bits =
        (form == FloatForm::ieee_big ? read_be : read_le)(bytes, {0, bytes.size()});
    const double value = bytes.size() == 4 ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                                           : std::bit_cast<double>(bits);
    return std::isfinite(value) ? std::optional(fmt::format("{}", value)) : std::nullopt;
  }
  const int fraction_bits = 8 * static_cast<int>(bytes.size() - 1);
  const long double magnitude =
      std::ldexp(static_cast<long double>(read_be(bytes, {1, bytes.size() - 1})),
                 4 * ((bytes[0] & 0x7F) - exponent_bias) - fraction_bits);
  const long double value = (bytes[0] & 0x80) != 0 ? -magnitude : magnitude;
  // The long form has three bits more than a double.
  const std::string shortest = fmt::format("{}", static_cast<double>(value));
  return bytes.size() == 4 || std::strtold(shortest.c_str(), nullptr) == value
             ? shortest
             : fmt::format("{:.19g}", value);
}

void encode_float(const std::string& number, FloatForm form, ByteSpan bytes) {
  char* end = nullptr;
  const long double value = std::strtold(number.c_str(), &end);
  if (number.empty() || *end != 0 || !std::isfinite(value))
    fail(ErrorKind::bad_record, "'{}' is no number", number);
  if (form != FloatForm::hexadecimal) {
    const float narrow = std::strtof(number.c_str(), nullptr);
    const double wide = std::strtod(number.c_str(), nullptr);
    if (!std::isfinite(bytes.size() == 4 ? narrow : wide)) fail_out_of_range(number);
    return (form == FloatForm::ieee_big ? write_be : write_le)(
        bytes, {0, bytes.size()},
        bytes.size() == 4 ? std::bit_cast<uint32_t>(narrow) : std::bit_cast<uint64_t>(wide));
  }
  if (value == 0) return write_be(bytes, {0, bytes.size()}, 0);
  const int fraction_bits = 8 * static_cast<int>(bytes.size() - 1);
  int exponent = (std::ilogb(value) >> 2) + 1;
  auto fraction = static_cast<uint64_t>(
      std::llround(std::ldexp(std::fabs(value), fraction_bits - 4 * exponent)));
  if (fraction >> fraction_bits != 0) {
    fraction >>= 4;
    ++exponent;
  }
  if (exponent < -exponent_bias || exponent >= exponent_bias) fail_out_of_range(number);
  bytes[0] = (value < 0 ? 0x80 : 0) | (exponent + exponent_bias);
  write_be(bytes, {1, bytes.size() - 1}, fraction);
}

}  // namespace legacyfs::cobol
