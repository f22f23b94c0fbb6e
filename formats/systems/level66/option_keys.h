#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey report{"report"};
inline constexpr OptionKey media{"media"};
inline constexpr OptionKey order{"order"};
inline constexpr OptionKey words{"words"};
inline constexpr OptionKey banner{"banner"};
inline constexpr OptionKey start{"start"};

}  // namespace legacyfs::option
