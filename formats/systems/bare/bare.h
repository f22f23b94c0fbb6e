#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// A host file of records with no labels around it, described by options.
extern const System bare_records_system;

}  // namespace legacyfs
