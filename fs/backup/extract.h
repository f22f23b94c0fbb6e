#pragma once

#include "formats/model/options.h"
#include "fs/backup/outcome.h"

namespace legacyfs {

// Writes the tree of `images` to `inner` below `directory`, with a manifest, or goes on where an
// earlier run of the same stopped. Throws if the host fails.
Outcome extract_volume(const std::vector<std::string>& images, const Options& options,
                       const std::string& directory, const std::string& inner,
                       const ProgressSink& progress);

}  // namespace legacyfs
