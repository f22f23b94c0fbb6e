#pragma once

#include <optional>

#include "devices/base/bytes.h"

// Lines of text as the print records that put them on paper, and back. Each record advances one
// line. In ASCII, a line of one form feed starts a page. BCD is in six-bit characters, a byte for
// each.
namespace legacyfs::level66 {

// Throws ErrorKind::bad_character for a character that the printer would take for a control.
Bytes print_record_for(ByteView line, bool is_ascii);
// Nothing for a record with any other controls. `record` may have its fill.
std::optional<Bytes> line_in(ByteView record, bool is_ascii);

}  // namespace legacyfs::level66
