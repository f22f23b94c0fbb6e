#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace legacyfs {

// A model of count-key-data drive.
struct DeviceType {
  std::string_view name;
  uint8_t code;        // the last byte of its number, as images store it
  unsigned cylinders;  // of the smallest model, without alternates
  unsigned heads;
  size_t track_length;  // in the unit of `cost`
  size_t largest_block;
  size_t slot_size;  // of a track in a Hercules image
  // How much of a track a record takes up. The earliest drives need no gap after the last one.
  size_t (*cost)(size_t key_size, size_t data_size, bool is_last);

  size_t records_per_track(size_t key_size, size_t data_size) const;
};

std::span<const DeviceType> device_types();
// Null for a drive that is not known.
const DeviceType* find_device_type(uint8_t code);

}  // namespace legacyfs
