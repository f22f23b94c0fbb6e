#pragma once

#include <optional>

#include "formats/text/vector_kernels.h"

// Records to lines of ASCII: the loop that text spends its time in.
namespace legacyfs::kernels {

// The output may be written this far past the lines.
constexpr size_t line_overrun = 64;
constexpr size_t most_lines_at_once = 64;

struct LineRules {
  const ByteTable& table;
  uint8_t blank;  // has an entry in the table
  bool trims;
};

// Writes a line for each record to `out`, which has room for every record, a newline each and the
// overrun. Returns their size, or nothing if the table has a 0 for any byte.
std::optional<size_t> plain_lines(const LineRules& rules, std::span<const ByteView> records,
                                  uint8_t* out);
// As `plain_lines`, for any processor.
std::optional<size_t> plain_lines_portable(const LineRules& rules,
                                           std::span<const ByteView> records, uint8_t* out);

}  // namespace legacyfs::kernels
