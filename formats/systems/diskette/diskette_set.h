#pragma once

#include "formats/systems/diskette/file_entry.h"

namespace legacyfs::diskette {

// The files of the diskettes with their parts joined, as `join_reels` does it. Sorts `diskettes`.
Listing join_diskettes(std::vector<std::shared_ptr<Diskette>>& diskettes, const Options& options,
                       Volume& volume);

}  // namespace legacyfs::diskette
