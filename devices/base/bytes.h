#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// All access to untrusted bytes goes through these functions, which check bounds and name the byte
// order. Reaching outside the bytes throws ErrorKind::damaged.
namespace legacyfs {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;
using ByteSpan = std::span<uint8_t>;

// One row of a layout table.
struct Field {
  size_t offset;
  size_t size;

  constexpr size_t end() const { return offset + size; }
  constexpr Field shifted(size_t by) const { return {offset + by, size}; }
  bool operator==(const Field&) const = default;
};

[[noreturn]] void fail_out_of_bounds(Field field, size_t available);

inline ByteView slice(ByteView bytes, Field field) {
  if (field.offset > bytes.size() || field.size > bytes.size() - field.offset) {
    fail_out_of_bounds(field, bytes.size());
  }
  return bytes.subspan(field.offset, field.size);
}

inline ByteView slice_from(ByteView bytes, size_t offset) {
  return slice(bytes, {offset, bytes.size() - std::min(offset, bytes.size())});
}

inline uint8_t byte_at(ByteView bytes, size_t offset) { return slice(bytes, {offset, 1})[0]; }

inline uint64_t read_be(ByteView bytes, Field field) {
  uint64_t value = 0;
  for (const uint8_t byte : slice(bytes, field)) value = value << 8 | byte;
  return value;
}

inline uint64_t read_le(ByteView bytes, Field field) {
  const ByteView part = slice(bytes, field);
  uint64_t value = 0;
  for (size_t i = part.size(); i-- > 0;) value = value << 8 | part[i];
  return value;
}

// The write functions throw ErrorKind::too_long rather than cut a value that the field cannot hold.
void write_be(ByteSpan bytes, Field field, uint64_t value);
void write_le(ByteSpan bytes, Field field, uint64_t value);
void write_bytes(ByteSpan bytes, Field field, ByteView value, uint8_t fill = 0);

inline void append(Bytes& to, ByteView more) { to.insert(to.end(), more.begin(), more.end()); }
inline Bytes to_bytes(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

inline ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline bool same_bytes(ByteView a, ByteView b) { return as_text(a) == as_text(b); }

inline bool is_filled_with(ByteView bytes, uint8_t value) {
  return bytes.empty() ||
         (bytes[0] == value && same_bytes(bytes.first(bytes.size() - 1), bytes.subspan(1)));
}

constexpr uint64_t divide_up(uint64_t value, uint64_t unit) { return (value + unit - 1) / unit; }
constexpr uint64_t round_up(uint64_t value, uint64_t unit) { return divide_up(value, unit) * unit; }

// Nothing unless `digits` is pairs of hex digits.
std::optional<Bytes> from_hex(std::string_view digits);
// Upper-case digits without separators.
std::string to_hex(ByteView bytes);

}  // namespace legacyfs
