#pragma once

#include "devices/tape/tape.h"

namespace legacyfs {

bool is_tpc_tape(const ImageFile& image);
std::shared_ptr<Tape> open_tpc_tape(std::shared_ptr<ImageFile> image);

}  // namespace legacyfs
