#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey deck{"deck"};
inline constexpr OptionKey punch{"punch"};

}  // namespace legacyfs::option
