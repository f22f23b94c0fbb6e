#pragma once

#include "fs/backup/manifest.h"
#include "fs/tree/tree.h"

namespace legacyfs {

// A line for each way in which the files, their order, formats and records differ from the
// manifest's. Archives are compared whole.
std::vector<std::string> compare_with_manifest(const VolumeTree& tree, const Manifest& manifest);

// The entries that the medium itself holds: all but those inside archives.
std::vector<ManifestEntry> entries_on_medium(const Manifest& manifest);

}  // namespace legacyfs
