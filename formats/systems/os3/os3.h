#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Sperry Univac OS/3 packs, and tapes that hold the dump of one.
extern const System os3_pack_system;
extern const System os3_dump_system;

}  // namespace legacyfs
