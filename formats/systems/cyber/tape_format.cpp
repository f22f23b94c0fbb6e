#include "formats/systems/cyber/tape_format.h"

#include "devices/base/limits.h"
#include "formats/systems/cyber/record_types.h"

namespace legacyfs::cyber {
namespace {

constexpr unsigned trailer_bits = 48;
constexpr unsigned end_of_file_level = 017;

struct Pru {
  Words words;
  size_t size;
  std::optional<uint64_t> trailer;
};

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
  return Pru{Words(block, word_bits, recording), size, trailer};
}

// A full SI block has no trailer.
std::optional<Pru> parse(ByteView block, Recording recording) {
  if (auto pru = parse_with_trailer(block, recording)) return pru;
  const Words words(block, word_bits, recording);
  if (!is_full_si_block(block) || words.size() != pru_words) return std::nullopt;
  return Pru{words, pru_words, std::nullopt};
}

class CharacterBlocks final : public BlockSource {
 public:
  CharacterBlocks(TapeExtent extent, Recording recording, bool has_trailers)
      : blocks_({std::move(extent)}), recording_(recording), has_trailers_(has_trailers) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from);
  }

 private:
  class Cursor final : public BlockCursor {
   public:
    Cursor(const CharacterBlocks& source, const Bookmark& from)
        : source_(source), blocks_(source.blocks_.blocks(from)) {}

    std::optional<Block> next() override {
      for (characters_.clear(); auto block = blocks_->next();) {
        try {
          if (!block->data.empty()) unpack(block->data);
        } catch (const Error& error) {
          if (block->fault.empty()) block->fault = error.within(place()).what();
        }
        if (characters_.size() > 0 || !block->fault.empty())
          return Block{characters_.view(), block->fault};
      }
      return std::nullopt;
    }

    Bookmark bookmark() const override { return blocks_->bookmark(); }
    std::string place() const override { return blocks_->place(); }

   private:
    void unpack(ByteView frames) {
      if (source_.has_trailers_) {
        const auto pru = parse(frames, source_.recording_);
        if (!pru) throw damage("its trailer does not count its {} frames", frames.size());
        return pru->words.append_characters({0, pru->size}, characters_);
      }
      const Words characters(frames, 6, source_.recording_);
      characters.append_characters({0, characters.size()}, characters_);
    }

    const CharacterBlocks& source_;
    std::unique_ptr<BlockCursor> blocks_;
    Buffer characters_;
  };

  TapeBlocks blocks_;
  Recording recording_;
  bool has_trailers_;
};

}  // namespace

std::optional<Recording> find_trailer(ByteView block) {
  for (const Recording recording : {Recording::nine_track, guess_recording(block)}) {
    if (parse_with_trailer(block, recording)) return recording;
  }
  return std::nullopt;
}

bool is_full_si_block(ByteView block) {
  return block.size() == pru_words * word_bits / 8 || block.size() == pru_words * word_size;
}

std::vector<Partition> read_partitions(const TapeExtent& extent) {
  std::vector<Partition> partitions(1);
  std::optional<Recording> recording;
  uint64_t last_number = 0;
  LogicalRecord record;
  TapeExtent own{extent.tape, extent.begin};
  const auto close = [&](uint64_t end, const std::string& fault) {
    limits::require_entries(partitions.size() + partitions.back().size());
    own.end = end;
    if (own.fault_after.empty()) own.fault_after = fault;
    record.characters = std::make_shared<CharacterBlocks>(
        std::exchange(own, {extent.tape, end}), recording.value_or(Recording::nine_track), true);
    partitions.back().push_back(std::exchange(record, {}));
  };
  for (const auto reader = extent.tape->reader(extent.begin); reader->position() < extent.end;) {
    const TapeItem item = reader->read();
    if (!recording) recording = find_trailer(item.data).value_or(guess_recording(item.data));
    const auto pru = parse(item.data, *recording);
    // Reading the record reports a block that has no trailer.
    const uint64_t number = pru && pru->trailer ? bits_of(*pru->trailer, 35, 12) : 0;
    if (number > 0 && last_number > 0 && number != last_number + 1)
      own.fault_after = fmt::format("block {} follows block {}", number, last_number);
    last_number = number;
    if (!pru) continue;
    if (record.words == 0)
      record.start = to_characters(
          pru->words.part({0, std::min(pru->size, LogicalRecord::start_size / word_size)}),
          word_bits);
    record.words += pru->size;
    if (pru->size == pru_words) continue;
    record.level = bits_of(*pru->trailer, 3, 0);
    const bool ends_file = pru->size == 0 && record.level == end_of_file_level;
    if (!ends_file || item.position > own.begin || !own.fault_after.empty())
      close(reader->position(), "");
    if (ends_file) partitions.emplace_back();
    record = {};
    own.begin = reader->position();
  }
  if (own.begin < extent.end || !extent.fault_after.empty())
    close(extent.end, extent.fault_after.empty() ? "it is cut off before its end of record"
                                                 : extent.fault_after);
  return partitions;
}

std::shared_ptr<BlockSource> plain_characters(const TapeExtent& extent) {
  const std::vector<Bytes> first = sample_blocks(TapeBlocks({extent}), 1);
  return std::make_shared<CharacterBlocks>(
      extent, first.empty() ? Recording::nine_track : guess_recording(first[0]), false);
}

uint64_t write_text(TapeWriter& writer, const RecordFile& lines, Recording recording) {
  Bytes characters;
  uint64_t blocks = 0;
  const auto write_block = [&](size_t words) {
    const uint64_t trailer = (5 * words + 4) << 36 | (blocks++ & 077777777) << 12;
    std::vector<uint64_t> units = to_words(slice(characters, {0, words * word_size}), 6, 12, 0);
    for (const unsigned shift : {36, 24, 12, 0}) units.push_back(bits_of(trailer >> shift, 11, 0));
    if (words % 2 == 1 && recording == Recording::nine_track) units.push_back(0);
    writer.block(pack_words(units, 12, recording));
    characters.erase(characters.begin(),
                     characters.begin() + static_cast<ptrdiff_t>(words * word_size));
  };
  uint64_t number = 0;
  for_each_record(lines, [&](ByteView line) {
    try {
      ++number;
      append_line(line, characters);
    } catch (const Error& error) {
      throw error.within(fmt::format("line {}", number));
    }
    while (characters.size() >= pru_words * word_size) write_block(pru_words);
  });
  write_block(characters.size() / word_size);
  return blocks;
}

}  // namespace legacyfs::cyber
