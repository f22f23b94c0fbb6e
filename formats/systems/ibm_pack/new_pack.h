#pragma once

#include "formats/model/system.h"

namespace legacyfs::ibm {

// Initialises a pack: a volume label, and a VTOC with room for a data set on every fourth track.
void create_pack(const BlankMedium& blank, const NewVolume& volume);

}  // namespace legacyfs::ibm
