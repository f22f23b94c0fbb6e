#pragma once

#include "formats/systems/cyber/part.h"

namespace legacyfs::cyber {

// A directory of the partitions or the logical records of `part`, as `kind` says. For any other
// kind it lists just the part itself, as the root of a tape without labels may have to.
std::shared_ptr<Directory> open_part_directory(const Part& part, Part::Kind kind);

}  // namespace legacyfs::cyber
