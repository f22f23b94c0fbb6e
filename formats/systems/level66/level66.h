#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Honeywell Level 66 under GCOS, and the Series 2000 tapes that its UFAS also takes.
extern const System gfrc_tape_system;
extern const System gfrc_file_system;
extern const System series2000_tape_system;
extern const System uff_file_system;
extern const System isp_file_system;

}  // namespace legacyfs
