#pragma once

#include <functional>

#include "fs/tree/tree.h"

namespace legacyfs {

// A collection is a directory of images, each shown as a subdirectory. An image is opened on first
// use, and closed again when others have been used since. It is only read.
bool is_collection(std::span<const std::string> paths);

// A collection, or else the VolumeTree of the images. A collection leaves out `mount_point`.
std::unique_ptr<Tree> open_tree(const std::vector<std::string>& paths, const Options& options,
                                const std::string& mount_point = "");

// The paths of a collection's images, from `directory`, in order.
std::vector<std::string> list_images(const std::string& directory);

}  // namespace legacyfs
