#pragma once

#include "formats/model/system.h"
#include "fs/reports/outcome.h"

namespace legacyfs {

struct RestoreTarget {
  std::string path;
  bool may_replace = false;
  std::string format;  // empty for the manifest's
  NewVolume volume;    // what is empty here comes from the manifest
};

// Makes a new image from an extracted directory, and reads it back. Throws, and leaves no image, if
// a file cannot be stored exactly. The problems are the files that were damaged when extracted.
Outcome restore_volume(const std::string& directory, const RestoreTarget& target,
                       const Options& options, const ProgressSink& progress);

}  // namespace legacyfs
