#include "fs/write/sources.h"

#include <fcntl.h>

#include <filesystem>

#include "devices/base/file_descriptor.h"
#include "devices/base/log.h"

namespace legacyfs {
namespace {

namespace files = std::filesystem;

std::string last_name_of(std::string path) {
  path.erase(path.find_last_not_of('/') + 1);
  const std::string name = files::path(path).filename();
  return name == "." || name == ".." ? "" : name;
}

Source examine(const std::string& path, Depth depth);

// A link to a folder may form a loop, and a pipe may never end.
std::vector<Source> children_of(const std::string& folder) {
  std::error_code failure;
  std::vector<Source> children;
  for (const auto& entry : files::directory_iterator(folder, failure)) {
    const std::string name = entry.path().filename();
    std::error_code ignored;
    if (name.starts_with('.') || name.ends_with('~')) {
      log::warning(entry.path().string() + " is hidden or an editor's backup, and is left out");
      continue;
    }
    if (!entry.is_regular_file(ignored) && !files::is_directory(entry.symlink_status(ignored)))
      fail(ErrorKind::usage, "{} is neither a plain file nor a folder", entry.path().string());
    children.push_back(examine(entry.path(), Depth::recursive));
  }
  if (failure) fail(ErrorKind::io, "cannot list {}: {}", folder, failure.message());
  std::ranges::sort(children, {}, &Source::name);
  return children;
}

Source examine(const std::string& path, Depth depth) {
  std::error_code failure;
  const files::file_status status = files::status(path, failure);
  if (failure) fail(ErrorKind::io, "cannot read {}: {}", path, failure.message());
  Source source{path, last_name_of(path), files::is_directory(status)};
  if (source.is_folder && depth == Depth::files_only)
    fail(ErrorKind::usage, "{} is a folder; put -r takes one", path);
  if (source.is_folder) source.children = children_of(path);
  if (files::is_regular_file(status)) source.size = files::file_size(path);
  return source;
}

}  // namespace

void Source::read(const ByteSink& sink) const {
  const FileDescriptor file(path == "-" ? dup(STDIN_FILENO)
                                        : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) fail_with_errno("open", "it");
  constexpr size_t most = 1 << 20;
  Buffer part;
  for (uint8_t* room = part.room_for(most);;) {
    const ssize_t count = ::read(file.get(), room, most);
    if (count == 0) return;
    if (count < 0 && errno != EINTR) fail_with_errno("read", "it");
    if (count > 0) sink({room, static_cast<size_t>(count)});
  }
}

std::vector<Source> find_sources(std::span<const std::string> paths, Depth depth) {
  std::vector<Source> sources;
  for (const std::string& path : paths)
    sources.push_back(path == "-" ? Source{path} : examine(path, depth));
  return sources;
}

uint64_t total_size(std::span<const Source> sources) {
  uint64_t total = 0;
  for (const Source& source : sources) total += source.size + total_size(source.children);
  return total;
}

}  // namespace legacyfs
