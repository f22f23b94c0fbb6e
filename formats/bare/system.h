#pragma once

#include "formats/system.h"

namespace legacyfs {

// A host file of records with no labels around it, described by options.
extern const System bare_records_system;

// A host file that is an archive.
extern const System bare_archive_system;

}  // namespace legacyfs
