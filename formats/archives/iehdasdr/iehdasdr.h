#pragma once

#include "formats/model/archive.h"

namespace legacyfs {

// The copy of a pack that IBM's IEHDASDR writes to tape.
extern const Archive iehdasdr_archive;

}  // namespace legacyfs
