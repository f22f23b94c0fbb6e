#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// The relative files of GnuCOBOL on a 64-bit little-endian host.
extern const System gnucobol_relative_system;
// Its indexed files, which are Berkeley DB btrees: NAME, and NAME.1 for the first alternate key.
extern const System gnucobol_indexed_system;

}  // namespace legacyfs
