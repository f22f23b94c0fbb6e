#pragma once

#include "formats/records/access/slot_file.h"

namespace legacyfs {

// An indexed file whose index we cannot keep up: its slots in the order of `info`'s key. It takes
// only rewrites that change no key.
std::shared_ptr<RecordFile> open_keyed_slots(std::shared_ptr<SlotFile> slots, FileInfo info,
                                             bool salvage);

}  // namespace legacyfs
