#pragma once

#include "devices/base/bytes.h"

// COMP-1 and COMP-2.
namespace legacyfs::cobol {

enum class FloatForm { hexadecimal, ieee_big, ieee_little };

// Nothing for an infinity or a NaN.
std::optional<std::string> decode_float(ByteView bytes, FloatForm form);

// Rounds to the nearest value. Throws ErrorKind::too_long if it is out of range.
void encode_float(const std::string& number, FloatForm form, ByteSpan bytes);

}  // namespace legacyfs::cobol
