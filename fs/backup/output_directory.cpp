#include "fs/backup/output_directory.h"

#include <fcntl.h>
#include <sys/xattr.h>

#include <filesystem>

#include "devices/base/strings.h"

namespace legacyfs {

OutputDirectory::OutputDirectory(const std::string& root, const std::string& inner, unsigned mode)
    : path_(root), mode_(mode) {
  std::error_code ignored;
  std::filesystem::create_directories(root, ignored);
  root_ = FileDescriptor(open(root.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!root_.is_open()) fail_with_errno("make", root);
  if (inner.empty()) return;
  root_ = directory(inner);
  path_ += "/" + inner;
}

void OutputDirectory::fail_on(std::string_view action, const std::string& path) const {
  if (errno == EEXIST || errno == ENOTDIR || errno == ELOOP)
    fail(ErrorKind::exists, "{}/{} is in the way, and is left as it is", path_, path);
  if (errno == ENAMETOOLONG) fail(ErrorKind::bad_name, "{}/{}: the name is too long", path_, path);
  fail_with_errno(action, path_ + "/" + path);
}

FileDescriptor OutputDirectory::directory(const std::string& path) const {
  FileDescriptor current(dup(root_.get()));
  for (const std::string& name : split(path, '/')) {
    if (name.empty()) continue;
    if (name == "..") fail(ErrorKind::bad_name, "{} would leave {}", path, path_);
    const unsigned searchable = (mode_ & 0444) >> 2;
    if (mkdirat(current.get(), name.c_str(), mode_ | searchable) != 0 && errno != EEXIST)
      fail_on("make", path);
    FileDescriptor next(
        openat(current.get(), name.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    if (!next.is_open()) fail_on("open", path);
    current = std::move(next);
  }
  return current;
}

std::pair<FileDescriptor, std::string> OutputDirectory::parent_and_name(
    const std::string& path) const {
  const size_t start = path.rfind('/') + 1;
  return {directory(path.substr(0, start)), path.substr(start)};
}

std::optional<struct stat> OutputDirectory::status(const std::string& path) const {
  const auto [parent, name] = parent_and_name(path);
  struct stat found {};
  if (fstatat(parent.get(), name.c_str(), &found, AT_SYMLINK_NOFOLLOW) != 0) return std::nullopt;
  return found;
}

// A file is made afresh, since the old one may have other names.
FileDescriptor OutputDirectory::open_own(const std::string& path, int flags) const {
  if ((flags & O_TRUNC) != 0) remove(path);
  const auto [parent, name] = parent_and_name(path);
  FileDescriptor file(
      openat(parent.get(), name.c_str(), flags | O_CREAT | O_NOFOLLOW | O_CLOEXEC, mode_));
  if (!file.is_open()) fail_on("write", path);
  return file;
}

void OutputDirectory::remove(const std::string& path) const {
  const auto [parent, name] = parent_and_name(path);
  if (unlinkat(parent.get(), name.c_str(), 0) != 0 && errno != ENOENT) fail_on("remove", path);
}

void OutputDirectory::link(const std::string& from, const std::string& to) const {
  const auto [old_parent, old_name] = parent_and_name(from);
  const auto [parent, name] = parent_and_name(to);
  if (linkat(old_parent.get(), old_name.c_str(), parent.get(), name.c_str(), 0) != 0)
    fail_on("link", to);
}

void OutputDirectory::rename(const std::string& from, const std::string& to) const {
  const auto [old_parent, old_name] = parent_and_name(from);
  const auto [parent, name] = parent_and_name(to);
  if (renameat2(old_parent.get(), old_name.c_str(), parent.get(), name.c_str(), RENAME_NOREPLACE) ==
      0)
    return;
  if (errno != EINVAL) fail_on("write", to);
  // Network filesystems lack that flag.
  link(from, to);
  remove(from);
}

void OutputDirectory::write(const FileDescriptor& file, ByteView bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(file.get(), bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR)
      fail(ErrorKind::io, "cannot write in {}: {}", path_, std::strerror(errno));
    bytes = bytes.subspan(std::max<ssize_t>(count, 0));
  }
}

bool OutputDirectory::describe(const FileDescriptor& file, int64_t modified,
                               const Attributes& attributes) {
  bool has_all = true;
  for (const auto& [name, value] : attributes)
    has_all &= fsetxattr(file.get(), name.c_str(), value.data(), value.size(), 0) == 0;
  const timespec times[] = {{.tv_sec = modified}, {.tv_sec = modified}};
  return futimens(file.get(), times) == 0 && has_all;
}

void OutputDirectory::sync() const {
  if (syncfs(root_.get()) != 0) fail_with_errno("sync", path_);
}

}  // namespace legacyfs
