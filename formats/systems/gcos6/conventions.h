#pragma once

#include <cstdint>
#include <string_view>

// What the manual (CB05) leaves open, and what we chose for the volumes that we make.
// docs/formats/gcos6.md lists the same. No GCOS 6 system has read such a volume.
namespace legacyfs::gcos6 {

namespace conventions {

// In sector 0, with a version after it. Only a volume that has it is assumed to follow the rest.
// A volume keeps its version, so that the release which made it can still change it.
constexpr std::string_view signature = "legacyfs gcos6 conventions ";
constexpr unsigned version = 2;

constexpr unsigned first_sector_number = 0;
constexpr unsigned first_slot_number = 1;  // in links; a free slot is all zeros

// The bit map has a bit for each logical sector from 0, high bit first, and 1 for "in use".
constexpr bool map_marks_used_with = true;
constexpr bool map_starts_with_high_bit = true;

// In sequential and indexed files, a record of odd length is followed by a pad byte.
constexpr bool pads_odd_records = true;

constexpr size_t interval_size = 512;

// An indexed file's index portion is the next entry, under the same name. A link record is line 0.
// A fine index entry has the lowest key of the next interval, which takes an equal key, and then
// its own interval's number; the last has a key of all ones. In version 1 it has its own interval's
// highest key instead. Only general overflow has an inventory: a byte of free units for each
// interval, in the last intervals of the index portion.
constexpr unsigned local_overflow_every = 8;
constexpr unsigned percent_free_at_load = 15;

struct Device {
  std::string_view name;
  unsigned cylinders, heads, sectors, sector_size, sectors_per_logical, root_directory_size;
};
constexpr Device diskette{"diskette", 77, 1, 26, 128, 2, 4096};
constexpr Device cartridge{"cartridge", 408, 2, 24, 256, 2, 32768};

}  // namespace conventions

}  // namespace legacyfs::gcos6
