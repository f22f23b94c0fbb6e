#pragma once

#include <bit>
#include <cstring>

#include "devices/base/buffer.h"

namespace legacyfs {

// How the words of a 36-bit or 60-bit machine lie in the frames of a tape, or in a host file.
enum class Recording {
  nine_track,   // one stream of bits, high bit first
  seven_track,  // six bits to a frame
  byte_mode,    // a frame for each 9-bit byte, without its top bit
};

// Seven-track if no frame has more than six bits.
Recording guess_recording(ByteView frames);

// Frames seen as words. Bits that make up no whole word are left out.
class Words {
 public:
  Words(ByteView frames, unsigned bits, Recording recording = Recording::nine_track);

  size_t size() const { return size_; }

  // Throws ErrorKind::damaged past the end.
  uint64_t operator[](size_t index) const {
    const size_t start = index * bits_ / 8;
    if (recording_ != Recording::nine_track || start + sizeof(uint64_t) > frames_.size())
      return assemble(index);
    uint64_t eight = 0;
    std::memcpy(&eight, frames_.data() + start, sizeof eight);
    if constexpr (std::endian::native == std::endian::little) eight = __builtin_bswap64(eight);
    return eight << index * bits_ % 8 >> (64 - bits_);
  }

  // Appends the six-bit characters of some words, one to a byte.
  void append_characters(Field words, Buffer& out) const;
  // As `append_characters`, for the 9-bit bytes of 36-bit words. False if one has its top bit set,
  // which is lost.
  bool append_bytes(Field words, Buffer& out) const;
  std::vector<uint64_t> part(Field words) const;

 private:
  uint64_t assemble(size_t index) const;

  ByteView frames_;
  unsigned bits_;
  Recording recording_;
  size_t size_;
};

// A last half frame is filled with zeros.
Bytes pack_words(std::span<const uint64_t> words, unsigned bits,
                 Recording recording = Recording::nine_track);

// Words from characters of `width` bits, one to a byte; the last word is filled with `fill`.
// Throws ErrorKind::bad_character for a byte that is too wide.
std::vector<uint64_t> to_words(ByteView characters, unsigned width, unsigned bits, uint8_t fill);
Bytes to_characters(std::span<const uint64_t> words, unsigned bits);

// Bits `high` down to `low` of a word, where bit 0 is the least.
constexpr uint64_t bits_of(uint64_t word, unsigned high, unsigned low) {
  return word >> low & ((uint64_t{2} << (high - low)) - 1);
}

}  // namespace legacyfs
