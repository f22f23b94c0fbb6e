#pragma once

#include "fs/tree/file_node.h"

namespace legacyfs {

// `file` in the view `records` or `rawrecords`: a directory of its records.
NodePtr make_records_node(FileNode file, View view);

}  // namespace legacyfs
