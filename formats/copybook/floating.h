#pragma once

#include "devices/base/bytes.h"
#include "formats/copybook/copybook.h"

// COMP-1 and COMP-2: IBM's hexadecimal floating point, or GnuCOBOL's little-endian IEEE.
namespace legacyfs::cobol {

// Nothing for an infinity or a NaN.
std::optional<std::string> decode_float(ByteView bytes, Dialect dialect);

// Rounds to the nearest value. Throws ErrorKind::too_long if it is out of range.
void encode_float(const std::string& number, Dialect dialect, ByteSpan bytes);

}  // namespace legacyfs::cobol
