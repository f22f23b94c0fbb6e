#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// The relative files of GnuCOBOL on a 64-bit little-endian host.
extern const System gnucobol_relative_system;

}  // namespace legacyfs
