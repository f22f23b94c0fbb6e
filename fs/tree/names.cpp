#include "fs/tree/names.h"

#include <fmt/core.h>

#include "devices/base/bytes.h"
#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/text/unicode.h"

namespace legacyfs {
namespace {

bool needs_escape(uint8_t c, bool is_first) {
  constexpr uint8_t no_break_space = 0xA0;
  constexpr uint8_t soft_hyphen = 0xAD;
  return c < 0x20 || (c >= 0x7F && c <= no_break_space) || c == soft_hyphen || c == '/' ||
         c == '%' || (c == '.' && is_first);
}

bool is_alphanumeric(std::string_view text) {
  return std::ranges::all_of(text,
                             [](char c) { return std::isalnum(static_cast<uint8_t>(c)) != 0; });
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

std::string unescape_name(std::string_view name) {
  std::string latin1;
  while (!name.empty()) {
    if (const auto escaped =
            name[0] == '%' && name.size() > 2 ? from_hex(name.substr(1, 2)) : std::nullopt) {
      latin1 += static_cast<char>(escaped->front());
      name.remove_prefix(3);
      continue;
    }
    const char32_t character = take_utf8(name).value_or(0x100);
    if (character > 0xFF || character == '%')
      fail(ErrorKind::bad_name, "the medium has no such name; a percent sign is written %25");
    latin1 += static_cast<char>(character);
  }
  return latin1;
}

bool is_temporary_name(std::string_view name) {
  // vim tries whether it may write with a file named 4913, and then every 123rd number.
  const uint64_t number = name.size() == 4 ? parse_number(name).value_or(0) : 0;
  const bool is_vims_probe = number >= 4913 && (number - 4913) % 123 == 0;
  const bool is_seds = name.size() == 9 && name.starts_with("sed") && is_alphanumeric(name);
  return name.starts_with('.') || name.ends_with('~') ||
         (name.starts_with('#') && name.ends_with('#') && name != to_upper(name)) ||
         name.ends_with(".swp") || name.ends_with(".tmp") || is_vims_probe || is_seds;
}

std::optional<std::pair<std::string_view, std::string_view>> split_patch_name(
    std::string_view name) {
  constexpr std::string_view mark = ".o";
  constexpr size_t random_size = 6;
  const size_t at = name.rfind(mark);
  if (at == std::string_view::npos || at + mark.size() + random_size != name.size())
    return std::nullopt;
  const std::string_view random = name.substr(at + mark.size());
  return is_alphanumeric(random) ? std::optional(std::pair(name.substr(0, at), random))
                                 : std::nullopt;
}

}  // namespace legacyfs
