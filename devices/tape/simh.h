#pragma once

#include "devices/tape/tape.h"

// SIMH, and E11, which is SIMH without the pad byte after a block of odd length.
namespace legacyfs {

bool is_simh_tape(const ImageFile& image);
std::shared_ptr<Tape> open_simh_tape(std::shared_ptr<ImageFile> image);

std::shared_ptr<Tape> open_new_e11_tape(std::shared_ptr<ImageFile> image);

}  // namespace legacyfs
