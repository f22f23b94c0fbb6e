#pragma once

#include "formats/systems/gcos6/slots.h"

namespace legacyfs::gcos6 {

// What the additional records of a file say: sizes, access lists, record types and any profile.
Attributes describe(const File& file);

}  // namespace legacyfs::gcos6
