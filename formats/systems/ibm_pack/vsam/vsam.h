#pragma once

#include "formats/records/blocking/block_source.h"
#include "formats/systems/ibm_pack/vsam/catalog.h"

namespace legacyfs::ibm::vsam {

// The records of a data component or of a shared space, by whatever is at hand: the catalog, the
// index, or only the order of `blocks`, which are all of its own.
std::shared_ptr<RecordFile> open_data_set(FileInfo info, const std::vector<Part>& parts,
                                          std::shared_ptr<const BlockSource> blocks,
                                          const Catalogs& catalogs, const Options& options);

// The clusters in a shared space. Null if the catalogs know of none.
std::shared_ptr<Directory> open_space(const Part& space,
                                      const std::shared_ptr<const Catalogs>& catalogs);

}  // namespace legacyfs::ibm::vsam
