#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey partitions{"partitions"};

}  // namespace legacyfs::option
