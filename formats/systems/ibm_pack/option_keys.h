#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey keys{"keys"};

}  // namespace legacyfs::option
