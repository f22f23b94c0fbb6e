#pragma once

#include "formats/systems/burroughs/disk_file.h"
#include "formats/systems/burroughs/labeled_file.h"

namespace legacyfs::burroughs {

// The disk files in a labeled file, on all its `tapes`, in any of the library formats. They are
// checked against its directory, and what concerns no one file is added to `volume`.
DiskFiles scan_library(const LabeledFile& file, std::span<const std::shared_ptr<Tape>> tapes,
                       Volume& volume);

// Those of older recordings from `begin` on. They may have no labels, but their blocks tell them.
DiskFiles scan_remains(const std::shared_ptr<Tape>& tape, uint64_t begin);

}  // namespace legacyfs::burroughs
