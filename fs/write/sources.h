#pragma once

#include "fs/views/content.h"

namespace legacyfs {

// Whether a command goes into folders and directories, as with -r.
enum class Depth { files_only, recursive };

// A file or folder of the host that is to be stored.
struct Source {
  std::string path;  // "-" for standard input
  std::string name;  // empty for that, and for a folder such as "." that stands for what it holds
  bool is_folder = false;
  uint64_t size = 0;  // 0 for a pipe
  std::vector<Source> children;

  void read(const ByteSink& sink) const;
};

// Throws for one that is missing, before anything is stored. Within folders, hidden files and the
// backups of editors are left out, with a warning.
std::vector<Source> find_sources(std::span<const std::string> paths, Depth depth);
uint64_t total_size(std::span<const Source> sources);

}  // namespace legacyfs
