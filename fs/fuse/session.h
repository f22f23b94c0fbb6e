#pragma once

#include <functional>

#include "fs/write/editor.h"

namespace legacyfs::fuse {

// An attribute of the mount's root that is not listed. It names the socket on which the daemon
// reports how it ended.
constexpr const char* farewell_attribute = "user.legacyfs.farewell";

struct MountSettings {
  std::string directory;  // absolute
  std::vector<std::string> kernel_options;
  unsigned uid = 0;
  unsigned gid = 0;
  unsigned umask = 022;
  std::string farewell_socket;
  // Called once the directory is usable.
  std::function<void()> on_ready;
  // Called, from any thread, with the reason for each change that is refused.
  std::function<void(const std::string&)> on_refusal;
};

// Mounts `tree` and serves it until it is unmounted or a signal ends it. Without an editor it is
// read-only.
Editor::Ending serve(Tree& tree, Editor* editor, const MountSettings& settings);

}  // namespace legacyfs::fuse
