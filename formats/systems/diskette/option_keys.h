#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey extent{"extent"};

}  // namespace legacyfs::option
