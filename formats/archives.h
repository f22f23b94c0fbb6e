#pragma once

#include "formats/volume.h"

namespace legacyfs {

// The directory that `file` holds, if its first record shows it to be an archive; else null.
std::shared_ptr<Directory> open_archive(const std::shared_ptr<const RecordFile>& file);

}  // namespace legacyfs
