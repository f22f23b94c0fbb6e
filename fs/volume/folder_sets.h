#pragma once

#include "formats/model/options.h"

namespace legacyfs {

// Images of one folder that are the reels or diskettes of one set.
struct FolderSet {
  std::vector<std::string> images;  // the first of the set is in front
  std::vector<std::string> copies;  // that hold the same as one of those
};

// Reads the first labels of each image, and goes further only where one is a later reel of a set.
// An image that does not open is in no set. What keeps a likely set apart is logged.
std::vector<FolderSet> find_folder_sets(const std::vector<std::string>& paths, Options options);

}  // namespace legacyfs
