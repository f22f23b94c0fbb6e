#pragma once

#include "formats/model/archive.h"

namespace legacyfs {

// What IBM's IEHMOVE makes of a library, or of a sequential or direct data set, for a tape.
extern const Archive iehmove_archive;

}  // namespace legacyfs
