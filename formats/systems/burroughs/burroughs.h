#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Burroughs Medium Systems under MCPVI: labeled tapes, and those that hold a library of disk files.
extern const System burroughs_tape_system;
extern const System burroughs_library_system;

}  // namespace legacyfs
