#pragma once

#include "fs/reports/outcome.h"
#include "fs/tree/tree.h"

namespace legacyfs {

struct FileDifference {
  enum class Kind { added, removed, changed };

  Kind kind;
  std::string path;
  bool is_directory;
};

struct VolumeDiff {
  std::vector<FileDifference> differences;
  Outcome outcome;  // damage limits what can be compared, and is among its problems
};

// A file has changed if its records, their numbers or their format have. Labels, dates and the
// order of files are not compared.
VolumeDiff diff_volumes(const VolumeTree& before, const VolumeTree& after,
                        const ProgressSink& progress);

}  // namespace legacyfs
