#pragma once

#include "fs/tree/tree.h"

namespace legacyfs {

struct Survey {
  uint64_t files = 0;
  uint64_t records = 0;
  std::vector<std::string> problems;  // each with its image, file and place
  std::vector<std::string> oddities;
  std::vector<std::string> mended;  // before it was taken
};

// Reads every record of every file, and keeps none.
Survey survey_tree(const VolumeTree& tree);

}  // namespace legacyfs
