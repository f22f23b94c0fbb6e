#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Count-key-data packs with IBM's VTOC.
extern const System ibm_pack_system;

}  // namespace legacyfs
