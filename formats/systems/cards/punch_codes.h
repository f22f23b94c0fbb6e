#pragma once

#include <cstdint>
#include <optional>

// A column of a card is 12 bits: rows 12, 11, 0 and 1 to 9, from the highest bit down.
namespace legacyfs::cards {

uint16_t punches_for(uint8_t ebcdic_byte);
// Nothing for punches that are no character.
std::optional<uint8_t> byte_for(uint16_t punches);
// The same in Hollerith-ASCII, as GCOS 6 reads cards.
std::optional<uint8_t> ascii_byte_for(uint16_t punches);
// Univac's compressed code, which loses punches where rows 1 to 7 have several.
uint8_t compressed_code(uint16_t punches);

// The reverse of those two.
uint16_t punches_for_ascii(uint8_t byte);
uint16_t punches_for_compressed(uint8_t code);

}  // namespace legacyfs::cards
