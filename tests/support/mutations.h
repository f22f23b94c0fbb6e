#pragma once

#include <random>
#include "devices/bytes.h"

namespace legacyfs::test {

// `bytes` cut short, or with a few places changed as damaged media and hostile lengths would.
Bytes mutated(Bytes bytes, std::mt19937& random);

// Does with an image what the commands and a mount would. Errors that name a fault are expected.
// Throws std::logic_error if a file reads without error at another size than stat gave.
void read_everything(const Bytes& image, std::string_view options);

}  // namespace legacyfs::test
