#pragma once

#include <compare>
#include <cstddef>

namespace legacyfs::cobol {

// How a compiler sizes and places items.
struct Storage {
  enum class Sync { ignored, as_ibm, as_gnucobol };

  size_t least_binary;    // bytes
  bool has_odd_binaries;  // of 3, 5, 6 and 7 bytes
  size_t pointer_size;
  Sync sync;

  auto operator<=>(const Storage&) const = default;
};

constexpr Storage ibm_storage{2, false, 4, Storage::Sync::as_ibm};
constexpr Storage gnucobol_storage{1, false, 8, Storage::Sync::as_gnucobol};
constexpr Storage microfocus_storage{1, true, 8, Storage::Sync::ignored};

}  // namespace legacyfs::cobol
