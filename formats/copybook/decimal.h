#pragma once

#include "devices/base/buffer.h"

// Exact decimals, between their digits and their text.
namespace legacyfs::cobol {

// Appends `digits` divided by ten to the `scale`, as JSON writes a number.
void append_decimal(std::string_view digits, bool is_negative, int scale, Buffer& out);

// The digits of `number` times ten to the `scale`, without sign and leading zeros. Throws
// ErrorKind::bad_record, or too_long rather than round.
std::string scaled_digits(std::string_view number, int scale);

}  // namespace legacyfs::cobol
