#pragma once

#include "devices/base/bytes.h"

// A control interval: the unit in which VSAM reads and writes.
namespace legacyfs::ibm::vsam {

constexpr size_t smallest_interval = 512;
constexpr size_t largest_interval = 32768;

// A record, a segment of one, or an empty slot.
struct Piece {
  static constexpr unsigned segment_bits = 0x30;
  static constexpr unsigned first_segment = 0x10;
  static constexpr unsigned last_segment = 0x20;
  static constexpr unsigned empty_slot = 0x04;

  Field place;
  unsigned flags;

  bool starts_record() const { return (flags & last_segment) == 0; }
  bool ends_record() const { return (flags & first_segment) == 0; }
};

// Nothing unless the definitions account for every byte, which is what shows where an interval
// ends.
std::optional<std::vector<Piece>> parse_interval(ByteView interval);

// The size of the interval that an index record with this start fills. Nothing for any other bytes.
std::optional<size_t> index_interval_size(ByteView start);

}  // namespace legacyfs::ibm::vsam
