#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// Small string helpers for labels, names and options. Case means ASCII case.
namespace legacyfs {

std::string to_upper(std::string_view text);
std::string to_lower(std::string_view text);

// Without blanks and NULs at the end, or at both ends.
std::string_view trim_end(std::string_view text);
std::string_view trim(std::string_view text);

std::vector<std::string> split(std::string_view text, char separator);
std::string join(std::span<const std::string> parts, std::string_view separator);

// Digits alone, perhaps with blanks around them.
std::optional<uint64_t> parse_number(std::string_view text, int base = 10);

// "; did you mean NAME?" for the nearest of `names`.
std::string suggest(std::string_view wrong, std::span<const std::string> names);

}  // namespace legacyfs
