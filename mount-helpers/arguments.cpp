#include "mount-helpers/arguments.h"

#include <algorithm>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "fs/options/option_table.h"
#include "mount-helpers/option_keys.h"

namespace legacyfs::cli {
namespace {

using Scope = OptionSpec::Scope;

void require_umask(const std::string& value) {
  if (parse_number(value, 8).value_or(01000) > 0777) {
    fail(ErrorKind::usage, "'{}' is no octal mask", value);
  }
}

constexpr OptionSpec mount_option_table[] = {
    {option::uid, "N", Scope::mount, "the owner of all files; the mounting user by default"},
    {option::gid, "N", Scope::mount, "their group"},
    {option::umask, "OCTAL", Scope::mount, "permissions to withhold; 022", require_umask},
    {option::allow_other, "", Scope::mount, "let other users in"},
    {option::allow_root, "", Scope::mount, "let root in"},
    {option::auto_unmount, "", Scope::mount, "unmount if the daemon is killed"},
    {option::fsname, "NAME", Scope::mount,
     "the source that mount and df show; the image by default"},
    {option::log, "FILE", Scope::mount, "where a detached mount logs, in place of syslog"},
    {option::debug, "", Scope::mount, "log every request"},
};

// mount(8) and fstab pass these to every filesystem. Devices, setuid and execution are never
// offered, permissions are always checked, and there are no access times to keep.
bool is_ignored(std::string_view name) {
  // Each of these also has a form with "no" in front.
  constexpr std::string_view ignored[] = {
      "defaults", "auto",        "fail",         "_netdev",
      "user",     "users",       "owner",        "group",
      "dev",      "suid",        "exec",         "async",
      "sync",     "dirsync",     "atime",        "relatime",
      "diratime", "strictatime", "lazytime",     "symfollow",
      "iversion", "mand",        "silent",       "loud",
      "comment",  "subtype",     "kernel_cache", "default_permissions"};
  return to_lower(name).starts_with("x-") ||
         std::ranges::count(ignored, name.substr(name.starts_with("no") ? 2 : 0)) > 0;
}

}  // namespace

std::span<const OptionSpec> mount_options() { return mount_option_table; }

const std::vector<OptionSpec>& all_options() {
  static const std::vector<OptionSpec> table = [] {
    std::vector<OptionSpec> all = option_table();
    std::ranges::copy(mount_options(), std::back_inserter(all));
    return all;
  }();
  return table;
}

const OptionSpec* find_option(std::string_view name) {
  const auto found = std::ranges::find(all_options(), name, &OptionSpec::name);
  return found == all_options().end() ? nullptr : &*found;
}

Options Arguments::options() const {
  Options options;
  for (const std::string& list : option_lists) {
    for (const auto& [name, value] : split_options(list)) {
      if (is_ignored(name) || (is_from_mount_8 && name == "rw") ||
          (sloppy && find_option(name) == nullptr))
        continue;
      set_option(options, name, value, mount_options());
    }
  }
  return options;
}

}  // namespace legacyfs::cli
