#pragma once

#include "formats/systems/ibm_pack/pack.h"

namespace legacyfs::ibm {

// Whether it is sequential, without keys or track overflow: all that `write_sequential` can make.
bool is_plain_sequential(const vtoc::Label& label);

// Lays `records` on a sequential data set as IBM's access methods would: behind the block with the
// TTR `after`, or from the start for 0. Saves its label and returns it; or, with nothing written,
// nothing if the pack lacks the room.
std::optional<vtoc::Label> write_sequential(Pack& pack, DataSet data_set, const RecordFile& records,
                                            uint64_t after);

// The TTR of the last block, for blocks that are to follow it. Nothing unless there is one where
// the label says.
std::optional<uint64_t> block_to_follow(const DataSet& data_set);

// IBM's FS and FBS. The system finds such blocks by arithmetic.
inline bool is_standard(const RecordFormat& format) { return format.is_fixed() && format.spanned; }

}  // namespace legacyfs::ibm
