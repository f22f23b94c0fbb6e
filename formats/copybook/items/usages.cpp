#include "formats/copybook/items/usages.h"

#include <algorithm>

namespace legacyfs::cobol {
namespace {

constexpr UsageWord integer_usage(std::string_view word, size_t bytes, bool is_signed = true) {
  return {word, Usage::native_binary, UsageWord::Size::fixed, bytes, is_signed};
}

constexpr UsageWord float_usage(std::string_view word, size_t bytes) {
  return {word, bytes == 4 ? Usage::short_float : Usage::long_float, UsageWord::Size::fixed, bytes};
}

constexpr UsageWord usage_words[] = {
    {"DISPLAY", Usage::zoned},
    {.word = "DISPLAY-1", .usage = Usage::zoned, .coding = Coding::double_byte},
    {.word = "NATIONAL", .usage = Usage::zoned, .coding = Coding::national},
    {.word = "UTF-8", .usage = Usage::zoned, .coding = Coding::utf8},
    {"COMP-3", Usage::packed},
    {"PACKED-DECIMAL", Usage::packed},
    {"COMP-6", Usage::signless_packed},
    {"COMP", Usage::binary},
    {"COMP-0", Usage::binary},
    {"COMP-4", Usage::binary},
    {"BINARY", Usage::binary},
    {"COMP-5", Usage::native_binary},
    {"COMP-X", Usage::binary, UsageWord::Size::fewest_bytes},
    {"COMP-N", Usage::binary, UsageWord::Size::fewest_bytes},
    float_usage("COMP-1", 4),
    float_usage("FLOAT", 4),
    float_usage("FLOAT-SHORT", 4),
    float_usage("COMP-2", 8),
    float_usage("DOUBLE", 8),
    float_usage("FLOAT-LONG", 8),
    integer_usage("BINARY-CHAR", 1),
    integer_usage("BINARY-SHORT", 2),
    integer_usage("BINARY-LONG", 4),
    integer_usage("BINARY-INT", 4),
    integer_usage("BINARY-DOUBLE", 8),
    integer_usage("BINARY-LONG-LONG", 8),
    integer_usage("BINARY-C-LONG", 8),
    integer_usage("SIGNED-SHORT", 2),
    integer_usage("SIGNED-INT", 4),
    integer_usage("SIGNED-LONG", 8),
    integer_usage("UNSIGNED-SHORT", 2, /*is_signed=*/false),
    integer_usage("UNSIGNED-INT", 4, /*is_signed=*/false),
    integer_usage("UNSIGNED-LONG", 8, /*is_signed=*/false),
    integer_usage("INDEX", 4),
    integer_usage("POINTER-32", 4, /*is_signed=*/false),
    {"POINTER", Usage::native_binary, UsageWord::Size::pointer},
    {"PROGRAM-POINTER", Usage::native_binary, UsageWord::Size::pointer},
    {"FUNCTION-POINTER", Usage::native_binary, UsageWord::Size::pointer},
    {"PROCEDURE-POINTER", Usage::native_binary, UsageWord::Size::procedure_pointer},
};

}  // namespace

const UsageWord* find_usage(std::string word) {
  if (word.starts_with("COMPUTATIONAL")) word.erase(4, 9);
  const auto* found = std::ranges::find(usage_words, word, &UsageWord::word);
  return found == std::end(usage_words) ? nullptr : found;
}

}  // namespace legacyfs::cobol
