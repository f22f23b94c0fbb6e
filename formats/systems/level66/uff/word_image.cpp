#include "formats/systems/level66/uff/word_image.h"

#include "devices/base/error.h"

namespace legacyfs::level66 {
namespace {

// The words that some units touch.
struct UnitWords {
  UnitWords(const RecordUnits& units, Units place)
      : bits(units.unit_bits),
        per_word(word_bits / bits),
        first(place.start / per_word),
        skipped(place.start % per_word),
        words(units.image.read(first, divide_up(skipped + place.size, per_word))) {
    if (words.size() * per_word < skipped + place.size) throw damage("the file ends inside it");
  }

  unsigned shift_of(size_t unit) const {
    return word_bits - bits * ((skipped + unit) % per_word + 1);
  }
  uint64_t& word_of(size_t unit) { return words[(skipped + unit) / per_word]; }

  unsigned bits;
  size_t per_word;
  uint64_t first;
  size_t skipped;
  std::vector<uint64_t> words;
};

}  // namespace

// Two words fill nine frames, so both ends are taken to an even word.
std::vector<uint64_t> WordImage::read(uint64_t first, size_t count) const {
  count = std::min<uint64_t>(count, size() - std::min(first, size()));
  Bytes frames(divide_up(first % 2 + count, 2) * 9);
  frames.resize(image_->read_some(first / 2 * 9, frames));
  return Words(frames, word_bits).part({first % 2, count});
}

void WordImage::write(uint64_t first, std::span<const uint64_t> words) const {
  std::vector<uint64_t> pairs = read(first - first % 2, round_up(first % 2 + words.size(), 2));
  std::ranges::copy(words, pairs.begin() + static_cast<ptrdiff_t>(first % 2));
  image_->write(first / 2 * 9, pack_words(pairs, word_bits));
}

Bytes RecordUnits::read(Units place) const {
  UnitWords own(*this, place);
  if (shows_words) return pack_words(own.words, word_bits);
  Bytes record;
  for (size_t unit = 0; unit < place.size; ++unit) {
    const uint64_t value = bits_of(own.word_of(unit) >> own.shift_of(unit), unit_bits - 1, 0);
    if (value > 0xFF) throw damage("it has a byte with its ninth bit set; -o words shows it");
    record.push_back(value);
  }
  return record;
}

// Reading it first refuses a record whose ninth bits would be cleared.
void RecordUnits::rewrite(Units place, ByteView record) const {
  if (read(place).size() != record.size())
    fail(ErrorKind::bad_record, "a rewrite cannot change the size of a record");
  if (!shows_words)
    return write_units(place.start, std::vector<uint64_t>(record.begin(), record.end()));
  const UnitWords own(*this, place);
  image.write(own.first, Words(record, word_bits).part({0, own.words.size()}));
}

void RecordUnits::write_units(uint64_t start, std::span<const uint64_t> values) const {
  const uint64_t mask = (uint64_t{1} << unit_bits) - 1;
  UnitWords own(*this, {start, values.size()});
  for (size_t unit = 0; unit < values.size(); ++unit) {
    if (values[unit] > mask)
      fail(ErrorKind::bad_character, "the byte {:02X} is no six-bit character", values[unit]);
    uint64_t& word = own.word_of(unit);
    word = (word & ~(mask << own.shift_of(unit))) | values[unit] << own.shift_of(unit);
  }
  image.write(own.first, own.words);
}

uint64_t word_at(std::span<const uint64_t> words, size_t byte) {
  const unsigned shift = byte % 4 * 9;
  if (divide_up(byte + 4, 4) > words.size()) throw damage("a record header lies outside it");
  if (shift == 0) return words[byte / 4];
  return bits_of(words[byte / 4] << shift | words[byte / 4 + 1] >> (word_bits - shift), 35, 0);
}

}  // namespace legacyfs::level66
