#pragma once

#include "formats/model/options.h"
#include "formats/records/blocking/block_source.h"

namespace legacyfs {

// Whether each block is one record, as in the direct data sets that IBM's systems find by key.
bool has_a_record_in_each_block(const RecordFormat& format);

// Such a data set, whose blocks have keys of `key_size` bytes beside them. It scans in the order of
// the blocks, and passes over the dummies that stand for free slots.
std::shared_ptr<RecordFile> open_direct_file(FileInfo info,
                                             const std::shared_ptr<const BlockSource>& blocks,
                                             size_t key_size, const Options& options);

}  // namespace legacyfs
