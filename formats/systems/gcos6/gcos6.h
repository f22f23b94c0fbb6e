#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Honeywell Level 6 GCOS 6 disk volumes.
extern const System gcos6_disk_system;

}  // namespace legacyfs
