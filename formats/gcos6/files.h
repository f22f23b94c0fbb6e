#pragma once

#include "formats/gcos6/slots.h"
#include "formats/volume.h"

namespace legacyfs::gcos6 {

std::shared_ptr<Directory> open_directory(std::shared_ptr<Slots> slots);

}  // namespace legacyfs::gcos6
