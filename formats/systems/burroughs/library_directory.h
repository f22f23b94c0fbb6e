#pragma once

#include "formats/systems/burroughs/disk_file.h"

namespace legacyfs::burroughs {

// The blocks at the start of a LOADMP or PACKUP tape, which name its files in order.
class LibraryDirectory {
 public:
  // For each item before the first file.
  void take(const TapeItem& item);
  // Adds to `volume` how `files` differ from it.
  void check(const DiskFiles& files, Volume& volume) const;

 private:
  std::vector<std::string> names_;
  std::optional<uint64_t> first_stray_;  // the position of an item that is no directory block
};

// Returns how many blocks it took.
uint64_t write_directory(TapeWriter& writer, const std::vector<std::string>& names);

}  // namespace legacyfs::burroughs
