#include "fs/fuse/processes.h"

#include <glob.h>

#include <fstream>

#include "devices/base/strings.h"

namespace legacyfs::fuse {
namespace {

// The number on the line that starts with `label`.
std::optional<uint64_t> number_in(const std::string& path, std::string_view label) {
  std::ifstream lines(path);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(label)) return parse_number(line.substr(label.size()));
  }
  return std::nullopt;
}

}  // namespace

Process process_of_thread(int thread) {
  return static_cast<Process>(
      number_in(fmt::format("/proc/{}/status", thread), "Tgid:\t").value_or(thread));
}

bool is_held_open(uint64_t inode) {
  glob_t found{};
  glob("/proc/[0-9]*/fdinfo/*", GLOB_NOSORT, nullptr, &found);
  const bool is_held =
      std::any_of(found.gl_pathv, found.gl_pathv + found.gl_pathc,
                  [&](const char* path) { return number_in(path, "ino:\t") == inode; });
  globfree(&found);
  return is_held;
}

}  // namespace legacyfs::fuse
