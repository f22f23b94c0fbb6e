#pragma once

#include "formats/systems/level66/uff/region.h"

namespace legacyfs::level66 {

// A slot of a relative file is a header and room for the largest record. The header has a status in
// its first six bits, and the record's size in bytes in its right half.
namespace slot {
constexpr size_t header_size = 4;
// Whether the in-use bit is the first or the second is unknown.
constexpr uint64_t in_use = uint64_t{3} << 34;

constexpr bool is_in_use(uint64_t header) { return (header & in_use) != 0; }
constexpr bool is_header(uint64_t word, size_t slot_size) {
  return manual_bits(word, 2, 17) == 0 && right_half(word) + header_size <= slot_size;
}
}  // namespace slot

// How slots lie in the intervals, on which the number of each record depends. Sizes are in bytes.
struct SlotGeometry {
  size_t interval_size = 0;
  size_t slot_size = 0;  // with the header
  uint64_t status = 0;   // of a slot in use; 0 if there is none to show it
  bool is_interval_size_guessed = false;
  std::string doubt;  // which option decides, if the records do not

  size_t slots() const { return (interval_size - interval_header_size) / slot_size; }
  size_t offset_of(size_t slot) const { return interval_header_size + slot * slot_size; }
};

// Throws ErrorKind::unsupported if lrecl= is more than an interval holds.
SlotGeometry find_geometry(const Region& region, const Options& options);

}  // namespace legacyfs::level66
