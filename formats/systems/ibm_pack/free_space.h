#pragma once

#include "formats/systems/ibm_pack/pack.h"

// What the formats 4 and 5 say of free tracks and free labels.
namespace legacyfs::ibm {

// A run of free tracks, as an entry of a format 5 has it.
struct FreeArea {
  vtoc::TrackRun run;
  uint32_t cylinders;
};

// The whole cylinders within a run. The system takes any that an entry claims.
uint32_t cylinders_in(vtoc::TrackRun run, uint32_t heads);

// Nothing where the format 4 says that the entries are not to be trusted. Throws
// ErrorKind::damaged.
std::optional<std::vector<FreeArea>> listed_free_space(const Pack& pack);

// Brings the two formats in line with the labels and their extents.
void update_free_space(Pack& pack);

}  // namespace legacyfs::ibm
