#pragma once

#include "fs/reports/outcome.h"
#include "fs/tree/tree.h"

namespace legacyfs {

struct Survey {
  uint64_t files = 0;
  uint64_t records = 0;
  uint64_t bytes = 0;
  std::vector<std::string> problems;  // each with its image, file and place
  std::vector<std::string> oddities;
  std::vector<std::string> mended;  // before it was taken

  // Whether an oddity leaves it open that the image lacks something.
  bool may_be_incomplete() const;
};

// Reads every record of every file, and keeps none.
Survey survey_tree(
    const VolumeTree& tree, const ProgressSink& progress = [](double, const Outcome&) {});

}  // namespace legacyfs
