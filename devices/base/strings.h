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

// "1 file", "2 files". The plural is given where it takes more than an s.
std::string counted(uint64_t count, std::string_view thing, std::string_view things = {});

// A path as one word of a shell command, quoted only if it must be.
std::string shell_word(std::string_view text);

// "; did you mean NAME?" if one of `names` is close. Otherwise "; " and `where_listed`.
std::string suggest(std::string_view wrong, std::span<const std::string> names,
                    std::string_view where_listed);

}  // namespace legacyfs
