#pragma once

#include "fs/image_set.h"
#include "fs/item.h"
#include "fs/node.h"

namespace legacyfs {

// The top of a volume's tree: its root item, and the unlisted .views beside the files.
NodePtr make_root_node(const std::shared_ptr<const ImageSet>& images,
                       const std::shared_ptr<Item>& root);

}  // namespace legacyfs
