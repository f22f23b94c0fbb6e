#pragma once

#include "formats/systems/burroughs/disk_file.h"

namespace legacyfs::burroughs {

// The disk files between two positions of a tape, in any of the library formats. They are told by
// the content of their blocks, so this also finds those of older recordings, which have no labels.
std::vector<std::shared_ptr<DiskFile>> scan_library(const std::shared_ptr<Tape>& tape,
                                                    uint64_t begin, uint64_t end);

}  // namespace legacyfs::burroughs
