#pragma once

#include "formats/records/blocking/block_source.h"

namespace legacyfs::ibm::vsam {

// The records in the control intervals that lie in `blocks`, in the order of the tracks. A shared
// space holds many components, so its intervals change size and its ends of data end nothing.
std::shared_ptr<RecordFile> open_in_track_order(FileInfo info,
                                                std::shared_ptr<const BlockSource> blocks,
                                                bool is_shared_space);

}  // namespace legacyfs::ibm::vsam
