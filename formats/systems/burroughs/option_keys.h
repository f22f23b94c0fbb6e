#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey labelcard{"labelcard"};
inline constexpr OptionKey usasi{"usasi"};

}  // namespace legacyfs::option
