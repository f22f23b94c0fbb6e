#pragma once

#include "formats/model/options.h"
#include "fs/reports/outcome.h"

namespace legacyfs {

struct ExtractTarget {
  std::string directory;
  std::string inner;
  // Whether the archives that open beside their files are written too, although the files hold it
  // all.
  bool takes_members = false;
};

// Writes the tree of `images` to `inner` below `directory`, with a manifest, or goes on where an
// earlier run of the same stopped. Throws if the host fails.
Outcome extract_volume(const std::vector<std::string>& images, const Options& options,
                       const ExtractTarget& target, const ProgressSink& progress);

}  // namespace legacyfs
