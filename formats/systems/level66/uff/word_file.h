#pragma once

#include "devices/image/image_file.h"
#include "formats/model/options.h"
#include "formats/model/record_file.h"

namespace legacyfs::level66 {

// As an ISP or UFF file; null if it is neither. `fault` says why its end is missing, if it is.
std::shared_ptr<RecordFile> open_if_word_file(const std::shared_ptr<ImageFile>& image,
                                              const std::string& fault, const Options& options);

}  // namespace legacyfs::level66
