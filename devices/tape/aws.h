#pragma once

#include "devices/tape/tape.h"

// AWS, and HET, which is AWS with compressed blocks.
namespace legacyfs {

bool is_aws_tape(const ImageFile& image);
std::shared_ptr<Tape> open_aws_tape(std::shared_ptr<ImageFile> image);

std::shared_ptr<Tape> open_new_het_tape(std::shared_ptr<ImageFile> image);

}  // namespace legacyfs
