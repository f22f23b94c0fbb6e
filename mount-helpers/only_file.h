#pragma once

#include "fs/tree/tree.h"

namespace legacyfs::cli {

// For a command that was given no PATH. A directory that is all there is, as the library in an XMI
// file, is looked into. Throws ErrorKind::usage unless there is just one file.
NodePtr only_file(const Tree& tree, std::string_view command);

}  // namespace legacyfs::cli
