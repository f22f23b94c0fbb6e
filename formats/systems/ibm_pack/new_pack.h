#pragma once

#include "formats/model/system.h"

namespace legacyfs::ibm {

// In a format 4: the overheads of a keyed record, of the last one and of the key alone; flags; and
// the tolerance. The system works out a request for space in blocks from them.
constexpr Field device_constants{68, 6};
uint64_t constants_of(const DeviceType& type);

// Initialises a pack: a volume label, and a VTOC with room for a data set on every fourth track.
void create_pack(const BlankMedium& blank, const NewVolume& volume);

}  // namespace legacyfs::ibm
