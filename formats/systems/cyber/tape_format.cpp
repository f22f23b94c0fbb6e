#include "formats/systems/cyber/tape_format.h"

#include "devices/base/strings.h"

namespace legacyfs::cyber {
namespace {

using FormatKind = TapeFormat::Kind;

constexpr unsigned trailer_bits = 48;
constexpr size_t coded_pru_words = 128;

constexpr std::pair<FormatKind, std::string_view> format_names[] = {{FormatKind::i, "I"},
                                                                    {FormatKind::si, "SI"},
                                                                    {FormatKind::coded_si, "SI"},
                                                                    {FormatKind::s, "S"},
                                                                    {FormatKind::l, "L"}};

// The trailer follows the words, and starts with the block's length in units of 12 bits.
std::optional<Pru> parse_with_trailer(ByteView block, Recording recording) {
  const size_t bits = block.size() * (recording == Recording::seven_track ? 6 : 8);
  if (bits < trailer_bits) return std::nullopt;
  const size_t size = (bits - trailer_bits) / word_bits;
  const Words units(block, 12, recording);
  uint64_t trailer = 0;
  for (size_t i = 0; i < 4; ++i) trailer = trailer << 12 | units[5 * size + i];
  if (size > pru_words || bits_of(trailer, 47, 36) != 5 * size + 4 || bits_of(trailer, 11, 4) != 0)
    return std::nullopt;
  return Pru{Words(block, word_bits, recording), size,
             Pru::Trailer{bits_of(trailer, 35, 12), static_cast<unsigned>(bits_of(trailer, 3, 0))}};
}

// Only a full block tells the I format from SI.
std::optional<FormatKind> kind_of_full_block(ByteView block, Recording recording) {
  const auto pru = Pru::parse(block, recording);
  if (!pru || pru->ends_record()) return std::nullopt;
  return pru->trailer             ? FormatKind::i
         : pru->size == pru_words ? FormatKind::si
                                  : FormatKind::coded_si;
}

class CharacterBlocks final : public BlockSource {
 public:
  CharacterBlocks(std::vector<TapeExtent> extents, TapeFormat format)
      : blocks_(std::move(extents)), format_(format) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from);
  }

 private:
  class Cursor final : public BlockCursor {
   public:
    Cursor(const CharacterBlocks& source, const Bookmark& from)
        : format_(source.format_), blocks_(source.blocks_.blocks(from)) {}

    // The PRUs of a coded tape come four at a time, as an I block may lie across them.
    std::optional<Block> next() override {
      const size_t least = format_.kind == FormatKind::coded_si ? pru_size : 1;
      for (characters_.clear(); characters_.size() < least;) {
        auto block = blocks_->next();
        if (!block) break;
        try {
          if (!block->data.empty()) unpack(block->data);
        } catch (const Error& error) {
          if (block->fault.empty()) block->fault = error.within(place()).what();
        }
        if (!block->fault.empty()) return Block{characters_.view(), block->fault};
      }
      return characters_.size() > 0 ? std::optional(Block{characters_.view()}) : std::nullopt;
    }

    Bookmark bookmark() const override { return blocks_->bookmark(); }
    std::string place() const override { return blocks_->place(); }

   private:
    void unpack(ByteView frames) {
      if (format_.has_plain_blocks()) {
        const Words characters(frames, 6, format_.recording);
        return characters.append_characters({0, characters.size()}, characters_);
      }
      const auto pru = Pru::parse(frames, format_.recording);
      if (!pru || (!pru->trailer && pru->size != format_.full_words()))
        throw damage("its trailer does not count its {} frames", frames.size());
      pru->words.append_characters({0, pru->size}, characters_);
    }

    TapeFormat format_;
    std::unique_ptr<BlockCursor> blocks_;
    Buffer characters_;
  };

  TapeBlocks blocks_;
  TapeFormat format_;
};

}  // namespace

std::optional<FormatKind> TapeFormat::kind_named(std::string_view name) {
  const auto* row = std::ranges::find(format_names, to_upper(name),
                                      &std::pair<FormatKind, std::string_view>::second);
  return row == std::end(format_names) ? std::nullopt : std::optional(row->first);
}

TapeFormat TapeFormat::probe(std::span<const TapeExtent> files, TapeFormat named) {
  const size_t most_blocks = named.has_plain_blocks() ? 8 : 1000;
  size_t seen = 0;
  for (const TapeExtent& file : files) {
    for (const auto reader = file.tape ? file.tape->reader(file.begin) : nullptr;
         reader && reader->position() < file.end && seen < most_blocks;) {
      const TapeItem item = reader->read();
      if (item.kind == TapeItem::Kind::end) break;
      if (item.data.empty()) continue;
      ++seen;
      if (named.has_plain_blocks()) {
        named.recording = guess_recording(item.data);
        if (named.recording == Recording::nine_track) return named;
        continue;
      }
      if (seen == 1) named.recording = recording_of_pru(item.data);
      if (const auto kind = kind_of_full_block(item.data, named.recording))
        return {*kind, named.recording};
    }
  }
  return named;
}

std::string_view TapeFormat::name() const {
  return std::ranges::find(format_names, kind, &std::pair<FormatKind, std::string_view>::first)
      ->second;
}

size_t TapeFormat::full_words() const {
  return kind == Kind::coded_si ? coded_pru_words : pru_words;
}

Device TapeFormat::device() const {
  if (!has_plain_blocks()) return kind == Kind::coded_si ? Device::coded_prus : Device::prus;
  return recording == Recording::seven_track ? Device::seven_tracks : Device::nine_tracks;
}

std::optional<Pru> Pru::parse(ByteView block, Recording recording) {
  if (auto pru = parse_with_trailer(block, recording)) return pru;
  const Words words(block, word_bits, recording);
  if (!is_full_si_block(block) || (words.size() != pru_words && words.size() != coded_pru_words))
    return std::nullopt;
  return Pru{words, words.size(), std::nullopt};
}

Bytes Pru::pack(ByteView characters, std::optional<Trailer> trailer, Recording recording) {
  std::vector<uint64_t> units = to_words(characters, 6, 12, 0);
  if (trailer) {
    const uint64_t bits =
        (units.size() + 4) << 36 | bits_of(trailer->number, 23, 0) << 12 | trailer->level;
    for (const unsigned shift : {36, 24, 12, 0}) units.push_back(bits_of(bits >> shift, 11, 0));
    if (units.size() % 2 == 1 && recording == Recording::nine_track) units.push_back(0);
  }
  return pack_words(units, 12, recording);
}

std::optional<Recording> find_trailer(ByteView block) {
  for (const Recording recording : {Recording::nine_track, guess_recording(block)}) {
    if (parse_with_trailer(block, recording)) return recording;
  }
  return std::nullopt;
}

bool is_full_si_block(ByteView block) {
  return std::ranges::any_of(std::array{pru_words, coded_pru_words}, [&](size_t words) {
    return block.size() == words * word_bits / 8 || block.size() == words * word_size;
  });
}

// A full SI block of zeros would pass for seven tracks, but not with its size.
Recording recording_of_pru(ByteView block) {
  if (const auto recording = find_trailer(block)) return *recording;
  return Pru::parse(block, Recording::nine_track) ? Recording::nine_track : guess_recording(block);
}

std::shared_ptr<BlockSource> character_blocks(std::vector<TapeExtent> extents, TapeFormat format) {
  return std::make_shared<CharacterBlocks>(std::move(extents), format);
}

}  // namespace legacyfs::cyber
