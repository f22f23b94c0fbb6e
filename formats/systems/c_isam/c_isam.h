#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// The pairs NAME.dat and NAME.idx of C-ISAM and of VBISAM.
extern const System c_isam_system;

}  // namespace legacyfs
