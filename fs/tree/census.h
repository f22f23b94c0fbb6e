#pragma once

#include "fs/reports/volume_report.h"
#include "fs/tree/file.h"

namespace legacyfs {

// Looks at the start of each file in `directory`, and at the names in each directory there.
Census take_census(File& directory);

}  // namespace legacyfs
