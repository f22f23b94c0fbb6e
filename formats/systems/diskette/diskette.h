#pragma once

#include "formats/model/system.h"

namespace legacyfs {

// 8-inch diskettes with the labels of IBM's 3740, which OS/3's 8413 shares.
extern const System exchange_diskette_system;

}  // namespace legacyfs
