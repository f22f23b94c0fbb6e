#include "devices/disk/device_type.h"

#include <algorithm>

#include "devices/base/bytes.h"

namespace legacyfs {
namespace {

// The tolerance is in 512ths, as IBM's systems reckon it.
template <size_t gap, size_t key_gap, size_t tolerance>
size_t stretched_cost(size_t key, size_t data, bool is_last) {
  return (key > 0 ? key_gap : 0) + (is_last ? key + data : gap + (key + data) * tolerance / 512);
}

template <size_t gap, size_t key_gap>
size_t plain_cost(size_t key, size_t data, bool) {
  return gap + key + data + (key > 0 ? key_gap : 0);
}

template <size_t gap, size_t key_gap>
size_t cell_cost(size_t key, size_t data, bool) {
  return round_up(data + gap, 32) + (key > 0 ? round_up(key + key_gap, 32) : 0);
}

size_t cost_on_3390(size_t key, size_t data, bool) {
  const auto with_checks = [](size_t size) { return size + 6 + 6 * divide_up(size + 6, 232); };
  return round_up(646 + with_checks(data), 34) +
         (key > 0 ? round_up(306 + with_checks(key), 34) : 0);
}

constexpr DeviceType known_types[] = {
    {"2311", 0x11, 200, 10, 3625, 3625, 4096, stretched_cost<61, 20, 537>},
    {"2314", 0x14, 200, 20, 7294, 7294, 7680, stretched_cost<101, 45, 534>},
    {"3330", 0x30, 404, 19, 13165, 13030, 13312, plain_cost<135, 56>},
    {"3340", 0x40, 348, 12, 8535, 8368, 8704, plain_cost<167, 75>},
    {"3350", 0x50, 555, 30, 19254, 19069, 19456, plain_cost<185, 82>},
    {"3375", 0x75, 959, 12, 36000, 35616, 35840, cell_cost<384, 160>},
    {"3380", 0x80, 885, 15, 47968, 47476, 47616, cell_cost<492, 236>},
    {"3390", 0x90, 1113, 15, 58786, 56664, 56832, cost_on_3390},
};

}  // namespace

size_t DeviceType::records_per_track(size_t key_size, size_t data_size) const {
  const size_t last = cost(key_size, data_size, true);
  return last > track_length ? 0 : 1 + (track_length - last) / cost(key_size, data_size, false);
}

std::span<const DeviceType> device_types() { return known_types; }

const DeviceType* find_device_type(uint8_t code) {
  const auto* found = std::ranges::find(known_types, code, &DeviceType::code);
  return found == std::end(known_types) ? nullptr : found;
}

}  // namespace legacyfs
