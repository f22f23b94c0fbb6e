#pragma once

#include "formats/systems/microfocus/header.h"

namespace legacyfs::microfocus {

// The records of a sequential or an indexed file, each of which leads to the next by its length.
struct Chain {
  std::shared_ptr<const ImageFile> image;
  Header header;
  uint64_t known_end = 0;  // as an index has it, or 0
  std::optional<isam::Index> index;
  std::optional<Error> index_fault;
};

// In stored order. With `salvage` it looks for further records after a break in the chain.
std::shared_ptr<RecordFile> open_chain(std::shared_ptr<const Chain> chain, FileInfo info,
                                       bool salvage);
// The same, with the offsets of the records.
PlacedRecords place_chain(std::shared_ptr<const Chain> chain, FileInfo info, bool salvage);

}  // namespace legacyfs::microfocus
