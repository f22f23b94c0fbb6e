#pragma once

#include "formats/records/blocking/block_source.h"
#include "formats/systems/level66/series2000/blocking.h"

namespace legacyfs::series2000 {

// The data blocks, without banners and pad records. `last` is the bookmark after the last of them.
std::shared_ptr<BlockSource> data_blocks(std::shared_ptr<const BlockSource> blocks,
                                         const Blocking& blocking, const Bookmark& last);

}  // namespace legacyfs::series2000
