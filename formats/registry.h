#pragma once

#include "formats/system.h"

namespace legacyfs {

std::span<const System* const> systems();

// Throws ErrorKind::usage, with the nearest name.
const System& find_system(std::string_view name);

struct Recognition {
  const System* system;
  std::string reason;
};

// The system that format= names, or else the one best bid. No bid, or a tie, throws
// ErrorKind::unsupported with what was tried.
Recognition recognise(const Medium& medium, const Options& options);

}  // namespace legacyfs
