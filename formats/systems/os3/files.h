#pragma once

#include "formats/model/volume.h"
#include "formats/systems/os3/pack.h"

namespace legacyfs::os3 {

// Each file is a library, records where its label allows, or else a directory of partitions.
std::shared_ptr<Directory> open_files(const std::shared_ptr<const Pack>& pack);

}  // namespace legacyfs::os3
