#pragma once

#include "fs/tree/file.h"
#include "fs/volume/image_set.h"

namespace legacyfs {

// Whether a note, of a volume or of a file, points to the option `salvage`.
bool points_to_salvage(std::string_view note);

// What `salvage` would add to a volume with that root, as a sentence. Empty if nothing. It reads
// further only where the volume's own notes give cause.
std::string find_salvage_hint(const ImageSet& images, File& root);

}  // namespace legacyfs
