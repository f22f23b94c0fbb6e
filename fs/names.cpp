#include "fs/names.h"

#include <fmt/core.h>

#include "formats/charset/unicode.h"

namespace legacyfs {
namespace {

bool needs_escape(uint8_t c, bool is_first) {
  constexpr uint8_t no_break_space = 0xA0;
  constexpr uint8_t soft_hyphen = 0xAD;
  return c < 0x20 || (c >= 0x7F && c <= no_break_space) || c == soft_hyphen || c == '/' ||
         c == '%' || (c == '.' && is_first);
}

uint64_t scramble(uint64_t value) {
  value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
  value = (value ^ value >> 27) * 0x94D049BB133111EB;
  return value ^ value >> 31;
}

}  // namespace

std::string escape_name(std::string_view latin1) {
  std::string name;
  for (const char c : latin1) {
    const auto byte = static_cast<uint8_t>(c);
    if (needs_escape(byte, name.empty())) {
      name += fmt::format("%{:02X}", byte);
    } else {
      append_utf8(name, byte);
    }
  }
  return name;
}

std::string positional_name(size_t position) { return fmt::format("FILE{:04}", position); }

uint64_t derive_inode(uint64_t parent, std::string_view name) {
  uint64_t hash = scramble(parent);
  for (const char c : name) hash = scramble(hash + static_cast<uint8_t>(c) + 1);
  return (hash >> 1) | 2;
}

}  // namespace legacyfs
