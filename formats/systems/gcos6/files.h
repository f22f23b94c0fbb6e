#pragma once

#include "formats/model/volume.h"
#include "formats/systems/gcos6/slots.h"

namespace legacyfs::gcos6 {

std::shared_ptr<Directory> open_directory(std::shared_ptr<Slots> slots);

}  // namespace legacyfs::gcos6
