#pragma once

#include "devices/image/image_file.h"
#include "formats/model/options.h"
#include "formats/model/record_file.h"

namespace legacyfs::bare {

// Records that lie end to end, each as long as its type and its counters say.
std::shared_ptr<RecordFile> open_measured_file(std::shared_ptr<const ImageFile> image,
                                               FileInfo info, const Options& options);

// Throws ErrorKind::bad_record unless each of `records` would be measured as long as it is.
void require_measurable(const RecordFile& records, const FileInfo& info, const Options& options);

}  // namespace legacyfs::bare
