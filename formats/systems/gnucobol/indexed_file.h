#pragma once

#include "formats/model/whole_image.h"
#include "formats/systems/gnucobol/indexed_layout.h"

namespace legacyfs::gnucobol {

std::shared_ptr<WholeImageEntry> indexed_entry(std::shared_ptr<ImageFile> image,
                                               IndexedFiles files);

}  // namespace legacyfs::gnucobol
