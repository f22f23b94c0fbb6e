#pragma once

#include "formats/records/blocking/block_source.h"
#include "formats/systems/ibm_pack/pack.h"

namespace legacyfs::ibm::isam {

// An indexed sequential data set in key order and by key. It is read once here, to be checked
// against the counts of its format 2. Throws ErrorKind::unsupported, with the cause, where it is
// not as IBM's source describes. `keyed_blocks` are all of its blocks, each behind its key.
std::shared_ptr<RecordFile> open_data_set(FileInfo info, const std::vector<Part>& parts,
                                          std::shared_ptr<const BlockSource> keyed_blocks,
                                          const Options& options);

}  // namespace legacyfs::ibm::isam
