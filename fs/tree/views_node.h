#pragma once

#include "fs/tree/node.h"

// The unlisted directory .views, and the files in it that are no part of a volume.
namespace legacyfs {

constexpr std::string_view views_name = ".views";

using NamedNodes = std::vector<std::pair<std::string_view, NodePtr>>;

// It has `children`, and the log.
NodePtr make_views_node(uint64_t inode, Timestamp modified, NamedNodes children);

}  // namespace legacyfs
