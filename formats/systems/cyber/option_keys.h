#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey tape{"tape"};
inline constexpr OptionKey fo{"fo"};
inline constexpr OptionKey rt{"rt"};
inline constexpr OptionKey bt{"bt"};
inline constexpr OptionKey rb{"rb"};
inline constexpr OptionKey count{"count"};
inline constexpr OptionKey c1{"c1"};
inline constexpr OptionKey tl{"tl"};
inline constexpr OptionKey rmk{"rmk"};
inline constexpr OptionKey slots{"slots"};

}  // namespace legacyfs::option
