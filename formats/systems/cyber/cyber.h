#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Tapes of CDC's CYBER under NOS and NOS/BE.
extern const System cyber_tape_system;

}  // namespace legacyfs
