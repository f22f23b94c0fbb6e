#pragma once

#include "formats/model/volume.h"
#include "formats/systems/os3/pack.h"

namespace legacyfs::os3 {

// Whether the file is a SAT file whose first block carries a library's block header.
bool is_library(const std::shared_ptr<const Pack>& pack, const vtoc::Label& format1);
std::shared_ptr<Directory> open_library(const std::shared_ptr<const Pack>& pack,
                                        const vtoc::Label& format1);

}  // namespace legacyfs::os3
