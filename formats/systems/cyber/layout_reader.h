#pragma once

#include "formats/systems/cyber/layout.h"
#include "formats/systems/cyber/tape_format.h"

namespace legacyfs::cyber {

// Finds the ends of records and of files. `extents` are the data of one file, on each of its
// reels. The last partition is what follows the last end of file, even if that is nothing.
std::vector<Partition> read_partitions(std::span<const TapeExtent> extents, TapeFormat format,
                                       bool follows_w_records);

}  // namespace legacyfs::cyber
