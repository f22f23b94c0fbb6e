#pragma once

#include "formats/model/option_keys.h"

namespace legacyfs::option {

inline constexpr OptionKey uid{"uid"};
inline constexpr OptionKey gid{"gid"};
inline constexpr OptionKey umask{"umask"};
inline constexpr OptionKey allow_other{"allow_other"};
inline constexpr OptionKey allow_root{"allow_root"};
inline constexpr OptionKey auto_unmount{"auto_unmount"};
inline constexpr OptionKey fsname{"fsname"};
inline constexpr OptionKey debug{"debug"};

}  // namespace legacyfs::option
