#include "fs/fuse/processes.h"

#include <dirent.h>
#include <fcntl.h>

#include <array>
#include <csignal>

#include "devices/base/file_descriptor.h"
#include "devices/base/strings.h"

namespace legacyfs::fuse {
namespace {

// The first lines of a file under /proc; empty if it cannot be read.
std::string read_start(int directory, const char* path) {
  const FileDescriptor file(openat(directory, path, O_RDONLY | O_CLOEXEC));
  std::array<char, 512> text{};
  const ssize_t size = file.is_open() ? ::read(file.get(), text.data(), text.size()) : 0;
  return {text.data(), static_cast<size_t>(std::max<ssize_t>(size, 0))};
}

std::optional<uint64_t> number_after(std::string_view lines, std::string_view label,
                                     int base = 10) {
  const size_t at = lines.find(label);
  if (at == std::string_view::npos) return std::nullopt;
  lines.remove_prefix(at + label.size());
  return parse_number(lines.substr(0, lines.find('\n')), base);
}

// Processes and descriptors have numbers as their names.
void for_each_numbered(const std::string& path,
                       const std::function<void(int directory, const char* name)>& visit) {
  const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(path.c_str()), closedir);
  while (const dirent* entry = listing ? ::readdir(listing.get()) : nullptr) {
    if (parse_number(entry->d_name)) visit(dirfd(listing.get()), entry->d_name);
  }
}

}  // namespace

// Most requests come from a main thread, which has the number of its process. Signal 0 only asks.
Process process_of_thread(int thread) {
  if (thread == 0 || tgkill(thread, thread, 0) == 0) return thread;
  const std::string status = read_start(AT_FDCWD, fmt::format("/proc/{}/status", thread).c_str());
  return static_cast<Process>(number_after(status, "\nTgid:\t").value_or(thread));
}

size_t count_writing_descriptors(Process process, uint64_t inode) {
  size_t count = 0;
  for_each_numbered(fmt::format("/proc/{}/fdinfo", process), [&](int directory, const char* name) {
    const std::string info = read_start(directory, name);
    const bool writes = (number_after(info, "\nflags:\t", 8).value_or(0) & O_ACCMODE) != O_RDONLY;
    count += writes && number_after(info, "\nino:\t") == inode ? 1 : 0;
  });
  return count;
}

bool is_held_open(uint64_t inode) {
  bool is_held = false;
  for_each_numbered("/proc", [&](int, const char* process) {
    is_held = is_held || count_writing_descriptors(std::stoi(process), inode) > 0;
  });
  return is_held;
}

}  // namespace legacyfs::fuse
