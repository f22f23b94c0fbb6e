#include <mntent.h>
#include <spawn.h>
#include <sys/wait.h>
#include <sys/xattr.h>

#include <array>
#include <filesystem>

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "fs/fuse/session.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/farewell.h"

namespace legacyfs::cli {
namespace {

// The last step is not resolved unless it is a link: a dead mount cannot be examined.
std::string resolve_mount_point(const std::string& directory) {
  namespace fs = std::filesystem;
  std::error_code failure;
  const fs::path resolved = fs::canonical(directory, failure);
  if (!failure) return resolved.string();
  fs::path path = fs::absolute(directory).lexically_normal();
  if (!path.has_filename()) path = path.parent_path();
  return (fs::weakly_canonical(path.parent_path(), failure) / path.filename()).string();
}

// Whether the topmost mount there is writable. Throws if it is not ours.
bool find_mount(const std::string& directory) {
  const std::unique_ptr<FILE, int (*)(FILE*)> table(setmntent("/proc/self/mounts", "r"), endmntent);
  if (!table) fail_with_errno("read", "the mount table");
  bool is_ours = false;
  bool is_writable = false;
  while (const mntent* entry = getmntent(table.get())) {
    if (directory != entry->mnt_dir) continue;
    is_ours = std::string_view(entry->mnt_type) == "fuse.legacyfs";
    is_writable = hasmntopt(entry, MNTOPT_RW) != nullptr;
  }
  if (!is_ours) fail(ErrorKind::usage, "{} is not a legacyfs mount", directory);
  return is_writable;
}

std::string farewell_socket_of(const std::string& directory) {
  std::array<char, 100> name{};
  const ssize_t size =
      getxattr(directory.c_str(), fuse::farewell_attribute, name.data(), name.size());
  return {name.data(), static_cast<size_t>(std::max<ssize_t>(size, 0))};
}

void run_fusermount(std::string directory) {
  std::string program = "fusermount3";
  std::string flag = "-u";
  const std::array<char*, 4> words = {program.data(), flag.data(), directory.data(), nullptr};
  pid_t child = 0;
  errno = posix_spawnp(&child, program.c_str(), nullptr, nullptr, words.data(), environ);
  if (errno != 0) fail_with_errno("run", program);
  int status = 0;
  waitpid(child, &status, 0);
  if (status != 0) fail(ErrorKind::io, "{} is still mounted", directory);
}

}  // namespace

ExitCode unmount(const Arguments& arguments) {
  const std::string directory = resolve_mount_point(arguments.directory);
  const bool is_writable = find_mount(directory);
  const FarewellWait wait(farewell_socket_of(directory));
  run_fusermount(directory);
  const auto farewell = wait.is_connected() ? wait.receive() : std::nullopt;
  if (!farewell && is_writable) {
    fail(ErrorKind::io, "{} is unmounted, but its daemon did not confirm that all was saved",
         directory);
  }
  if (!farewell) return ExitCode::success;
  for (const std::string& line : split(farewell->message, '\n')) {
    if (!line.empty()) log::error(line);
  }
  return farewell->code;
}

}  // namespace legacyfs::cli
