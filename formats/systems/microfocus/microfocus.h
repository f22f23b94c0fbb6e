#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// The sequential, relative and indexed files of Micro Focus COBOL that have a header.
extern const System microfocus_system;
// Its relative files of fixed records, which have none.
extern const System microfocus_relative_system;

}  // namespace legacyfs
