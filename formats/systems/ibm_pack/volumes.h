#pragma once

#include "formats/systems/ibm_pack/pack.h"
#include "formats/systems/ibm_pack/track_blocks.h"

// Where the blocks of a data set lie on its volumes. `parts` are in their order, and a volume that
// is missing is a fault in its place.
namespace legacyfs::ibm {

// Every track, whatever the labels say.
std::vector<Stretch> all_tracks(std::span<const Part> parts);

// Of a sequential or direct data set. `salvage` also reads one that was never closed.
std::vector<Stretch> written_tracks(std::span<const Part> parts, bool salvage);

// The parts up to the one that says it is the last. Any others are left from an earlier content.
std::span<const Part> present_parts(std::span<const Part> parts);

}  // namespace legacyfs::ibm
