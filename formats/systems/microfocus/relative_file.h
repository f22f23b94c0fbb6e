#pragma once

#include "formats/systems/microfocus/header.h"

namespace legacyfs::microfocus {

// `header` is null for a file of fixed records, whose length `info` then has.
std::shared_ptr<RecordFile> open_relative_file(std::shared_ptr<const ImageFile> image,
                                               const Header* header, FileInfo info);

// The length of the records, if the markers of a file without a header leave no doubt.
std::optional<size_t> probe_relative_file(const ImageFile& image);

}  // namespace legacyfs::microfocus
