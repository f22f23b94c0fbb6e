#pragma once

#include <span>

#include "formats/model/options.h"

namespace legacyfs::cli {

// A command line, parsed but not yet interpreted.
struct Arguments {
  std::vector<std::string> images;
  std::vector<std::string> paths;  // inside the image, the sources of put, and other operands
  std::string directory;
  std::string format;
  std::string manifest;
  std::string serial;
  std::string device;
  std::optional<uint64_t> cylinders;
  std::vector<std::string> option_lists;  // the arguments of -o
  bool foreground = false;
  bool force = false;
  bool json = false;
  bool long_listing = false;
  bool recursive = false;
  bool members = false;
  bool verbose = false;
  bool man_page = false;
  bool is_from_mount_8 = false;  // which passes rw unasked
  bool sloppy = false;           // mount -s: pass over unknown options

  // Throws ErrorKind::usage.
  Options options() const;
};

// The options that only a mount heeds. Every command accepts them, so one list serves all.
std::span<const OptionSpec> mount_options();
// Those, and all of the tree's and the systems'.
const std::vector<OptionSpec>& all_options();
// Null if there is none.
const OptionSpec* find_option(std::string_view name);

}  // namespace legacyfs::cli
