#pragma once

#include "devices/disk/sector_disk.h"
#include "devices/tape/tape.h"

namespace legacyfs::os3 {

// A pack as OS/3's dump/restore program puts it on tape: two leading blocks, then a record for
// each track.
bool is_dump_tape(const Tape& tape);
// Tracks that the tape lacks read as zeros. Adds what is wrong with the tape to `damage`.
std::shared_ptr<SectorDisk> open_dump_tape(std::shared_ptr<const Tape> tape,
                                           std::vector<std::string>& damage);

constexpr SectorGeometry fixed_sector_geometry{.heads = 7, .sectors = 40, .sector_size = 256};

}  // namespace legacyfs::os3
