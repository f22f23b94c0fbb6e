#pragma once

#include "fs/tree/item.h"
#include "fs/tree/node.h"

namespace legacyfs {

// A file in the view `records` or `rawrecords`: a directory of its records.
NodePtr make_records_node(std::shared_ptr<Item> file, View view, uint64_t inode);

}  // namespace legacyfs
