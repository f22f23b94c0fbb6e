#pragma once

#include <functional>

#include "fs/tree/tree.h"

namespace legacyfs {

// A collection is a directory of images, each shown as a subdirectory. An image is opened on first
// use, and closed again when others have been used since. It is only read. The images of a
// folder that are one set also show together, in a further subdirectory.
bool is_collection(std::span<const std::string> paths);

// A collection, or else the VolumeTree of the images. A collection leaves out `mount_point`.
std::unique_ptr<Tree> open_tree(const std::vector<std::string>& paths, const Options& options,
                                const std::string& mount_point = "");

// An image of a collection, or a set.
struct ShelvedVolume {
  std::string name;                 // its path in the collection
  std::vector<std::string> images;  // on the host
  std::string set;                  // the name of one that holds all that this image does
};

// The path with a slash at its end.
inline std::string folder_prefix(const std::string& path) {
  return path.ends_with('/') ? path : path + "/";
}

// In order, with the sets of each folder first.
std::vector<ShelvedVolume> list_volumes(const std::string& directory, const Options& options);

}  // namespace legacyfs
