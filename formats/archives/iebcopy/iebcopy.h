#pragma once

#include "formats/model/archive.h"

namespace legacyfs {

extern const Archive iebcopy_archive;

}  // namespace legacyfs
