#include "tests/support/mutations.h"

#include <algorithm>

namespace legacyfs::test {

// Most of a disk image is empty, so the changes go where something is written.
Bytes mutated(Bytes bytes, std::mt19937& random) {
  std::vector<size_t> places = {0};
  for (size_t i = 1; i < bytes.size(); ++i) {
    if (bytes[i] != bytes[i - 1]) places.push_back(i);
  }
  const auto any_place = [&] {
    const size_t reach = std::min(places.size(), size_t{64} << random() % 16);
    return std::min(bytes.size() - 1, places[random() % reach] + random() % 2);
  };
  if (random() % 6 == 0)
    return {bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(any_place())};
  for (size_t count = 1 + random() % 4; count > 0; --count) {
    const size_t at = any_place();
    const uint8_t values[] = {0, 0xFF, 0x7F, 0xF9,
                              static_cast<uint8_t>(bytes[at] ^ 1 << random() % 8)};
    std::fill_n(&bytes[at], std::min<size_t>(bytes.size() - at, 1 + random() % 2 * 3),
                values[random() % 5]);
  }
  return bytes;
}

}  // namespace legacyfs::test
