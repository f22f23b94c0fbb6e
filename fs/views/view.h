#pragma once

#include <span>
#include <string_view>

namespace legacyfs {

enum class View { automatic, text, raw, rdw, print };

std::span<const View> all_views();
std::string_view name_of(View view);

// Throws ErrorKind::usage, with the nearest name.
View find_view(std::string_view name);

}  // namespace legacyfs
