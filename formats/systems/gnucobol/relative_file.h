#pragma once

#include "formats/model/whole_image.h"

// The relative files of GnuCOBOL on a 64-bit little-endian host.
namespace legacyfs::gnucobol {

// The format of the records, if the sizes in the first slots leave no doubt.
std::optional<RecordFormat> probe_relative_file(const ImageFile& image);

std::shared_ptr<WholeImageEntry> relative_entry(std::shared_ptr<ImageFile> image);

}  // namespace legacyfs::gnucobol
