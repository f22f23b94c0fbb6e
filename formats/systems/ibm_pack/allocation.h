#pragma once

#include "formats/systems/ibm_pack/pack.h"

// Changes to the VTOC of a pack: space for data sets, and their labels.
namespace legacyfs::ibm {

constexpr size_t most_extents = 16;

// The tracks that a data set may have in place of `own`, or nothing if the pack lacks them. They
// start with `own`, as far as that is needed, unless `may_move` allows a fresh start.
std::optional<Runs> plan_extents(const Pack& pack, const Runs& own, uint64_t tracks, bool may_move);

// Saving and removing a label keep the formats 3, 4 and 5 right. `label` is new if its address is
// zero.
vtoc::Label save_label(Pack& pack, vtoc::Label label, const Runs& extents);
void remove_label(Pack& pack, const vtoc::Label& label);

// The labels of an indexed VTOC cannot come, go or move.
bool has_plain_vtoc(const Pack& pack);
void require_plain_vtoc(const Pack& pack);

}  // namespace legacyfs::ibm
