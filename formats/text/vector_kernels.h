#pragma once

#include <array>

#include "devices/base/bytes.h"

// The hot loops of transliteration. The vector versions pick their instruction set at run time;
// the scalar ones define what they must do.
namespace legacyfs::kernels {

using ByteTable = std::array<uint8_t, 256>;

// Writes table[byte] for each byte of `in` to `out`, which may be the same memory. Returns false
// if any result is 0, the table's sign for "needs more than one byte".
bool translate(const ByteTable& table, ByteView in, uint8_t* out);
bool translate_scalar(const ByteTable& table, ByteView in, uint8_t* out);

// Stores the size of each record without its trailing `blank` bytes in `sizes`.
void trimmed_sizes(std::span<const ByteView> records, uint8_t blank, uint32_t* sizes);
void trimmed_sizes_scalar(std::span<const ByteView> records, uint8_t blank, uint32_t* sizes);

}  // namespace legacyfs::kernels
