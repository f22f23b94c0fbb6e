#pragma once

#include "formats/systems/level66/gfrc/traits.h"

namespace legacyfs::level66 {

// Whether each record is a control word and the words that it counts, as Form::words shows them.
bool holds_packed_words(const RecordFile& records);

// Gives `sink` the frames of each block. On disk each is a whole llink, and the last has the
// end-of-file mark.
void write_gfrc(const RecordFile& records, const Traits& traits, const GfrcLayout& layout,
                const std::function<void(ByteView)>& sink);

}  // namespace legacyfs::level66
