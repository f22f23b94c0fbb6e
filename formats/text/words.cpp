#include "formats/text/words.h"

#include "devices/base/error.h"

namespace legacyfs {
namespace {

unsigned frame_bits(Recording recording) {
  return recording == Recording::seven_track ? 6 : recording == Recording::byte_mode ? 9 : 8;
}

void store_big_endian(uint8_t* out, uint64_t value) {
  if constexpr (std::endian::native == std::endian::little) value = __builtin_bswap64(value);
  std::memcpy(out, &value, sizeof value);
}

// Eight six-bit characters, each into a byte of its own.
uint64_t spread(uint64_t bits48) {
  bits48 = (bits48 & 0xFFFFFF000000) << 8 | (bits48 & 0xFFFFFF);
  bits48 = (bits48 & 0x00FFF00000FFF000) << 4 | (bits48 & 0x00000FFF00000FFF);
  return (bits48 & 0x0FC00FC00FC00FC0) << 2 | (bits48 & 0x003F003F003F003F);
}

}  // namespace

Recording guess_recording(ByteView frames) {
  return std::ranges::all_of(frames, [](uint8_t frame) { return frame < 64; })
             ? Recording::seven_track
             : Recording::nine_track;
}

Words::Words(ByteView frames, unsigned bits, Recording recording)
    : frames_(frames),
      bits_(bits),
      recording_(recording),
      size_(frames.size() * frame_bits(recording) / bits) {}

uint64_t Words::assemble(size_t index) const {
  if (index >= size_) throw damage("word {} lies outside its {} words", index, size_);
  const unsigned width = frame_bits(recording_);
  const size_t end = (index + 1) * bits_;
  uint64_t word = 0;
  for (size_t frame = index * bits_ / width; frame * width < end; ++frame)
    word = word << width | (frames_[frame] & ((1U << width) - 1));
  return bits_of(word >> (round_up(end, width) - end), bits_ - 1, 0);
}

void Words::append_characters(Field words, Buffer& out) const {
  if (words.end() > size_) assemble(words.end() - 1);
  const size_t per_word = bits_ / 6;
  uint8_t* next = out.room_for(words.size * per_word + sizeof(uint64_t));
  for (size_t i = words.offset; i < words.end(); ++i, next += per_word) {
    const uint64_t word = (*this)[i];
    store_big_endian(next, spread(bits_ < 48 ? word << (48 - bits_) : word >> (bits_ - 48)));
    if (per_word == 10) {
      next[8] = word >> 6 & 077;
      next[9] = word & 077;
    }
  }
  out.grow(words.size * per_word);
}

bool Words::append_bytes(Field words, Buffer& out) const {
  if (words.end() > size_) assemble(words.end() - 1);
  uint8_t* next = out.room_for(words.size * 4 + sizeof(uint64_t));
  uint64_t all = 0;
  for (size_t i = words.offset; i < words.end(); ++i, next += 4) {
    const uint64_t word = (*this)[i];
    all |= word;
    store_big_endian(
        next,
        ((word >> 3 & 0xFF000000) | (word >> 2 & 0xFF0000) | (word >> 1 & 0xFF00) | (word & 0xFF))
            << 32);
  }
  out.grow(words.size * 4);
  return (all & 0400400400400) == 0;
}

std::vector<uint64_t> Words::part(Field words) const {
  std::vector<uint64_t> copy;
  for (size_t i = words.offset; i < words.end(); ++i) copy.push_back((*this)[i]);
  return copy;
}

Bytes pack_words(std::span<const uint64_t> words, unsigned bits, Recording recording) {
  const unsigned width = frame_bits(recording);
  Bytes frames;
  frames.reserve(divide_up(words.size() * bits, width));
  uint64_t pending = 0;
  unsigned count = 0;
  for (const uint64_t word : words) {
    pending = pending << bits | word;
    for (count += bits; count >= width; count -= width)
      frames.push_back(bits_of(pending, count - 1, count - width));
  }
  if (count > 0) frames.push_back(pending << (width - count));
  return frames;
}

std::vector<uint64_t> to_words(ByteView characters, unsigned width, unsigned bits, uint8_t fill) {
  const size_t per_word = bits / width;
  std::vector<uint64_t> words(divide_up(characters.size(), per_word));
  size_t at = 0;
  for (uint64_t& word : words) {
    for (size_t i = 0; i < per_word; ++i, ++at) {
      const uint8_t character = at < characters.size() ? characters[at] : fill;
      if (character >> width != 0)
        fail(ErrorKind::bad_character, "the byte {:02X} is no {}-bit character", character, width);
      word = word << width | character;
    }
  }
  return words;
}

Bytes to_characters(std::span<const uint64_t> words, unsigned bits) {
  return pack_words(words, bits, Recording::seven_track);
}

}  // namespace legacyfs
