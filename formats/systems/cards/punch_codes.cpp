#include "formats/systems/cards/punch_codes.h"

#include <array>

namespace legacyfs::cards {
namespace {

constexpr uint16_t row(unsigned number) {
  return number >= 11 ? 1U << (number - 1) : 1U << (9 - number);
}

}  // namespace

uint16_t punches_for(uint8_t ebcdic_byte) {
  if (ebcdic_byte == 0x61) return row(0) | row(1);
  if (ebcdic_byte == 0x6A) return row(12) | row(11);
  if (ebcdic_byte == 0xE1) return row(11) | row(0) | row(9) | row(1);

  constexpr uint16_t single_zones[] = {row(12), row(11), row(0), 0};
  constexpr uint16_t double_zones[] = {row(12) | row(0), row(12) | row(11), row(11) | row(0),
                                       row(12) | row(11) | row(0)};
  constexpr uint16_t from_40[] = {0, row(12), row(11), row(12) | row(11) | row(0)};
  constexpr uint16_t from_c0[] = {row(12) | row(0), row(11) | row(0), row(0) | row(8) | row(2),
                                  row(0)};
  const unsigned zone = ebcdic_byte >> 4 & 3;
  const unsigned digit = ebcdic_byte & 0x0F;
  const uint16_t single = single_zones[zone];
  const uint16_t both = double_zones[zone];
  const uint16_t with_eight = digit > 8 ? row(8) | row(digit - 8) : 0;
  switch (ebcdic_byte >> 6) {
    case 0:
      return row(9) | (digit == 0 ? both | row(8) | row(1)
                                  : single | (digit <= 8 ? row(digit) : with_eight));
    case 1:
      return digit == 0   ? from_40[zone]
             : digit <= 8 ? both | row(9) | row(digit)
                          : single | with_eight;
    case 2: return both | (digit == 0 ? row(8) | row(1) : digit <= 9 ? row(digit) : with_eight);
    default:
      return digit == 0   ? from_c0[zone]
             : digit <= 9 ? single | row(digit)
                          : both | row(9) | with_eight;
  }
}

std::optional<uint8_t> byte_for(uint16_t punches) {
  static const auto bytes = [] {
    std::array<std::optional<uint8_t>, 1 << 12> table{};
    for (unsigned byte = 0; byte < 256; ++byte) table[punches_for(byte)] = byte;
    return table;
  }();
  return bytes.at(punches);
}

uint8_t compressed_code(uint16_t punches) {
  constexpr uint8_t codes[] = {0x01, 0x02, 0x04, 0x30, 0x50, 0x10,
                               0x20, 0x40, 0x70, 0x60, 0x08, 0x80};
  uint8_t code = 0;
  for (unsigned i = 0; i < std::size(codes); ++i)
    code |= (punches << i & row(12)) != 0 ? codes[i] : 0;
  return code;
}

}  // namespace legacyfs::cards
