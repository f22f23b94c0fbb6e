#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey dead{"dead"};
inline constexpr OptionKey simplekeys{"simplekeys"};
inline constexpr OptionKey rectype{"rectype"};

}  // namespace legacyfs::option
