#include "formats/systems/level66/word_file.h"

#include "formats/records/access/keyed_file.h"
#include "formats/records/access/keyed_slots.h"
#include "formats/systems/level66/option_keys.h"

namespace legacyfs::level66 {
namespace {

class PlacedFile final : public SlotFile {
 public:
  PlacedFile(WordImage image, Survey survey, bool shows_words)
      : SlotFile(survey.info),
        image_(std::move(image)),
        survey_(std::move(survey)),
        shows_words_(shows_words) {}

 private:
  uint64_t slots() const override { return survey_.places.size() + (survey_.damage ? 1 : 0); }
  size_t per_word() const { return word_bits / survey_.unit_bits; }
  unsigned shift_of(uint64_t unit) const {
    return word_bits - survey_.unit_bits * (unit % per_word() + 1);
  }

  std::vector<uint64_t> words_of(const RecordPlace& place) const {
    return image_.read(place.start / per_word(),
                       divide_up(place.start % per_word() + place.size, per_word()));
  }

  std::optional<Bytes> read_slot(uint64_t number) const override {
    if (number > survey_.places.size()) throw Error(*survey_.damage);
    const RecordPlace& place = survey_.places[number - 1];
    if (!place.is_live) return std::nullopt;
    const std::vector<uint64_t> words = words_of(place);
    if (shows_words_) return pack_words(words, word_bits);
    Bytes record;
    for (uint64_t unit = place.start % per_word(); record.size() < place.size; ++unit) {
      const uint64_t value =
          bits_of(words.at(unit / per_word()) >> shift_of(unit), survey_.unit_bits - 1, 0);
      if (value > 0xFF) throw damage("it has a byte with its ninth bit set; -o words shows it");
      record.push_back(value);
    }
    return record;
  }

  void write_slot(uint64_t number, ByteView record) override {
    if (number > survey_.places.size() || !survey_.places[number - 1].is_live)
      RecordStore::insert({}, record);
    // Reading it first refuses a record whose ninth bits would be cleared.
    if (read_slot(number)->size() != record.size())
      fail(ErrorKind::bad_record, "a rewrite cannot change the size of a record");
    const RecordPlace& place = survey_.places[number - 1];
    std::vector<uint64_t> words =
        shows_words_ ? Words(record, word_bits).part({0, words_of(place).size()}) : words_of(place);
    for (size_t i = 0, unit = place.start % per_word(); !shows_words_ && i < record.size();
         ++i, ++unit) {
      const uint64_t mask = (uint64_t{1} << survey_.unit_bits) - 1;
      if (record[i] > mask)
        fail(ErrorKind::bad_character, "the byte {:02X} is no six-bit character", record[i]);
      uint64_t& word = words[unit / per_word()];
      word = (word & ~(mask << shift_of(unit))) | uint64_t{record[i]} << shift_of(unit);
    }
    image_.write(place.start / per_word(), words);
  }

  // Whether the in-use bit is the first or the second is unknown, so both are cleared.
  void empty_slot(uint64_t number) override {
    RecordPlace& place = survey_.places[number - 1];
    if (place.status_word == 0) RecordStore::erase({});
    image_.write(place.status_word,
                 std::vector{bits_of(image_.read(place.status_word, 1)[0], 33, 0)});
    place.is_live = false;
  }

  WordImage image_;
  Survey survey_;
  bool shows_words_;
};

class WordFileEntry final : public WholeImageEntry {
 public:
  WordFileEntry(std::shared_ptr<ImageFile> image,
                Survey (*survey)(const WordImage&, const Options&))
      : WholeImageEntry(std::move(image)), survey_(survey) {}

  bool is_writable() const override { return true; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const WordImage words(image());
    const auto file =
        std::make_shared<PlacedFile>(words, survey_(words, options), options.has(option::words));
    if (!options.has(option::key) || file->info().organization != Organization::indexed)
      return file;
    FileInfo keyed = file->info();
    keyed.key = parse_key(options.text(option::key));
    return open_keyed_slots(file, keyed, options.has(option::salvage));
  }

 private:
  Survey (*survey_)(const WordImage&, const Options&);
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

Volume word_file_volume(std::shared_ptr<ImageFile> image,
                        Survey (*survey)(const WordImage&, const Options&)) {
  return single_entry_volume(std::make_shared<WordFileEntry>(std::move(image), survey));
}

}  // namespace legacyfs::level66
