#pragma once

#include "devices/image/host.h"
#include "devices/image/image_file.h"
#include "formats/model/options.h"

// The shadow files of a compressed pack, as files of the host.
namespace legacyfs {

// What shadow= names, oldest first.
std::vector<std::string> shadow_paths(const Options& options, Host& host);

// Logs any shadow that is named after `base`, lies beside it or in a folder `shadow` or `shadows`
// there, and is not among the `opened`.
void warn_of_unopened_shadows(const std::shared_ptr<ImageFile>& base,
                              std::span<const std::string> opened);

}  // namespace legacyfs
