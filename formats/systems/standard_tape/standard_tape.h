#pragma once

#include "formats/model/system.h"

// Tapes with standard labels: IBM's in EBCDIC, and ANSI's and Honeywell's in ASCII.
namespace legacyfs {

extern const System ibm_tape_system;
extern const System ansi_tape_system;
extern const System uff_tape_system;

}  // namespace legacyfs
