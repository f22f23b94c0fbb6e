#pragma once

#include "fs/tree/file.h"
#include "fs/tree/node.h"
#include "fs/volume/image_set.h"

namespace legacyfs {

// The top of a volume's tree: its root directory, and the unlisted .views beside the files.
NodePtr make_root_node(const std::shared_ptr<const ImageSet>& images,
                       const std::shared_ptr<File>& root);

}  // namespace legacyfs
