#include "fs/fuse/processes.h"

#include <fcntl.h>
#include <glob.h>

#include <fstream>

#include "devices/base/strings.h"

namespace legacyfs::fuse {
namespace {

// The number on the line that starts with `label`.
std::optional<uint64_t> number_in(const std::string& path, std::string_view label, int base = 10) {
  std::ifstream lines(path);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(label)) return parse_number(line.substr(label.size()), base);
  }
  return std::nullopt;
}

// `process` is a pattern for glob.
size_t count_writers(const std::string& process, uint64_t inode) {
  glob_t found{};
  glob(fmt::format("/proc/{}/fdinfo/*", process).c_str(), GLOB_NOSORT, nullptr, &found);
  const size_t count =
      std::count_if(found.gl_pathv, found.gl_pathv + found.gl_pathc, [&](const char* path) {
        return number_in(path, "ino:\t") == inode &&
               (number_in(path, "flags:\t", 8).value_or(0) & O_ACCMODE) != O_RDONLY;
      });
  globfree(&found);
  return count;
}

}  // namespace

Process process_of_thread(int thread) {
  return static_cast<Process>(
      number_in(fmt::format("/proc/{}/status", thread), "Tgid:\t").value_or(thread));
}

size_t count_writing_descriptors(Process process, uint64_t inode) {
  return count_writers(std::to_string(process), inode);
}

bool is_held_open(uint64_t inode) { return count_writers("[0-9]*", inode) > 0; }

}  // namespace legacyfs::fuse
