#pragma once

#include <string>

#include "formats/text/words.h"

namespace legacyfs::level66 {

constexpr unsigned word_bits = 36;
constexpr size_t sector_words = 64;
constexpr size_t llink = 320;  // the words of a block on disk
constexpr size_t llink_frames = llink * word_bits / 8;

constexpr uint64_t left_half(uint64_t word) { return word >> 18; }
constexpr uint64_t right_half(uint64_t word) { return word & 0777777; }
// Bits as the manuals count them, from 0 for the highest.
constexpr uint64_t manual_bits(uint64_t word, unsigned first, unsigned last) {
  return bits_of(word, word_bits - 1 - first, word_bits - 1 - last);
}

// The GBCD characters of some words, in Latin-1.
std::string gbcd_text(const Words& words, Field field);

}  // namespace legacyfs::level66
