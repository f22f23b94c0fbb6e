#pragma once

#include "devices/image/image_file.h"
#include "formats/model/options.h"
#include "formats/model/record_file.h"

// Bare files whose record format only their copybook tells.
namespace legacyfs::bare {

// Whether the options have a copybook, and leave the record format open.
bool leaves_format_to_copybook(const Options& options);

// `options`, with the format under which the start of the file fits the copybook best if they leave
// it open.
Options settle_format(const std::shared_ptr<ImageFile>& image, const Options& options);

// The file in that format, with a note if it was a guess.
std::shared_ptr<RecordFile> open_records(const std::shared_ptr<ImageFile>& image,
                                         const Options& options);

}  // namespace legacyfs::bare
