#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// An image that is one archive of any kind. It asks the registry, so it stands beside that.
extern const System archive_volume_system;

}  // namespace legacyfs
