#pragma once

#include "formats/text/carriage.h"

namespace legacyfs::level66 {

// Printer controls. Each but `bcd_ignore` has an operand after it.
namespace slew {
constexpr uint8_t tab = 011;
constexpr uint8_t advance = 013;
constexpr uint8_t skip = 014;
constexpr uint8_t blanks = 037;
constexpr uint8_t bcd_ignore = 017;
constexpr uint8_t bcd_escape = 077;
}  // namespace slew

// For records of one media code.
std::shared_ptr<const Carriage> slew_carriage(unsigned media_code);
// For records that each start with their media code. Those that are no print records are a line
// each. `is_ascii` is the file's character set, into which BCD is translated.
std::shared_ptr<const Carriage> mixed_slew_carriage(bool is_ascii);

}  // namespace legacyfs::level66
