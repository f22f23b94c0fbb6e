#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// Any tape, as nameless files between marks.
extern const System unlabeled_tape_system;

}  // namespace legacyfs
