#pragma once

#include "devices/tape/tape.h"

namespace legacyfs {

// P7B (.bcd) images of 7-track tapes. A block's bytes are its six-bit frames, without their parity.
bool is_p7b_tape(const ImageFile& image);
std::shared_ptr<Tape> open_p7b_tape(std::shared_ptr<ImageFile> image);

}  // namespace legacyfs
