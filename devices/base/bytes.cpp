#include "devices/base/bytes.h"

#include <charconv>

#include "devices/base/error.h"

namespace legacyfs {
namespace {

ByteSpan writable_slice(ByteSpan bytes, Field field) {
  slice(bytes, field);
  return bytes.subspan(field.offset, field.size);
}

}  // namespace

void fail_out_of_bounds(Field field, size_t available) {
  throw damage("a field of {} bytes at offset {} lies outside its {}-byte structure", field.size,
               field.offset, available);
}

void write_le(ByteSpan bytes, Field field, uint64_t value) {
  if (field.size < sizeof value && value >> (8 * field.size) != 0) {
    fail(ErrorKind::too_long, "{} does not fit in a field of {} bytes", value, field.size);
  }
  for (uint8_t& byte : writable_slice(bytes, field)) {
    byte = static_cast<uint8_t>(value);
    value >>= 8;
  }
}

void write_be(ByteSpan bytes, Field field, uint64_t value) {
  write_le(bytes, field, value);
  std::ranges::reverse(writable_slice(bytes, field));
}

void write_bytes(ByteSpan bytes, Field field, ByteView value, uint8_t fill) {
  if (value.size() > field.size) {
    fail(ErrorKind::too_long, "{} bytes do not fit in a field of {}", value.size(), field.size);
  }
  const ByteSpan target = writable_slice(bytes, field);
  std::fill(std::ranges::copy(value, target.begin()).out, target.end(), fill);
}

std::string to_hex(ByteView bytes) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string text;
  for (const uint8_t byte : bytes) {
    text += digits[byte >> 4];
    text += digits[byte & 15];
  }
  return text;
}

std::optional<Bytes> from_hex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  Bytes bytes(digits.size() / 2);
  for (size_t i = 0; i < bytes.size(); ++i) {
    const char* pair = digits.data() + 2 * i;
    if (std::from_chars(pair, pair + 2, bytes[i], 16).ptr != pair + 2) return std::nullopt;
  }
  return bytes;
}

}  // namespace legacyfs
