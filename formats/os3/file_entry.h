#pragma once

#include "formats/os3/pack.h"
#include "formats/volume.h"

namespace legacyfs::os3 {

// A file on a pack: a library, records where its label allows, or else a directory of partitions.
std::shared_ptr<Entry> make_file_entry(std::shared_ptr<const Pack> pack,
                                       const vtoc::Label& format1);

}  // namespace legacyfs::os3
