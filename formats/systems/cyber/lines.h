#pragma once

#include "formats/systems/cyber/control_words.h"

// Z records, which are the system's text: a line ends in the first word whose last two characters
// are zeros.
namespace legacyfs::cyber {

// Nothing if no line ends in `rest`. Its first `searched` characters are known to end none.
std::optional<Cut> cut_line(ByteView rest, size_t searched = 0);

// Throws ErrorKind::bad_record for a line that would not come back unchanged.
void append_line(ByteView line, bool is_twelve_bit, Bytes& characters);

bool looks_like_lines(ByteView block);
bool looks_like_twelve_bit_text(ByteView block);

}  // namespace legacyfs::cyber
