#pragma once

#include "fs/volume/image_set.h"

// What `legacyfs info` prints.
namespace legacyfs {

std::string volume_report_json(const ImageSet& images);
std::string volume_report_text(const ImageSet& images);

}  // namespace legacyfs
