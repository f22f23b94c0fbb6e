#pragma once

#include "fs/tree/file.h"
#include "fs/volume/image_set.h"

namespace legacyfs {

// Whether a note, of a volume or of a file, points to the option `salvage`.
bool points_to_salvage(std::string_view note);

// Where `salvage` would show more.
struct SalvageHints {
  std::vector<std::string> notes;
  size_t damaged_files = 0;

  void log(const std::string& image_path) const;
};

// For a volume with that root. It reads further only where the volume's own notes give cause.
SalvageHints find_salvage_hints(const ImageSet& images, File& root);

}  // namespace legacyfs
