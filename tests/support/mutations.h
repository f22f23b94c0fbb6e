#pragma once

#include <random>

#include "devices/base/bytes.h"

namespace legacyfs::test {

// `bytes` cut short, or with a few places changed as damaged media and hostile lengths would.
Bytes mutated(Bytes bytes, std::mt19937& random);

}  // namespace legacyfs::test
