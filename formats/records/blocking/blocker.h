#pragma once

#include <functional>

#include "formats/records/blocking/blocked_file.h"

namespace legacyfs {

using BlockSink = std::function<void(ByteView block)>;

// Packs the records of `file` into blocks as `layout` says: the reverse of BlockedFile. A block
// prefix is filled with the block's number in digits, from `first_block`.
void write_blocks(const RecordFile& file, const BlockLayout& layout, const BlockSink& sink,
                  uint64_t first_block = 1);

}  // namespace legacyfs
