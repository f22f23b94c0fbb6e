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
  CharacterBlocks(std::vector<TapeExtent> extents, Recording recording, bool has_trailers)
      : blocks_(std::move(extents)), recording_(recording), has_trailers_(has_trailers) {}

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

// A logical record may go on from one reel to the next.
class PartitionReader {
 public:
  void read(const TapeExtent& extent) {
    uint64_t last_number = 0;
    open_.push_back({extent.tape, extent.begin, extent.begin});
    for (const auto reader = extent.tape ? extent.tape->reader(extent.begin) : nullptr;
         reader && reader->position() < extent.end;) {
      const TapeItem item = reader->read();
      if (!recording_) recording_ = find_trailer(item.data).value_or(guess_recording(item.data));
      const auto pru = parse(item.data, *recording_);
      // Reading the record reports a block that has no trailer.
      const uint64_t number = pru && pru->trailer ? bits_of(*pru->trailer, 35, 12) : 0;
      if (number > 0 && last_number > 0 && number != last_number + 1)
        open_.back().fault_after = fmt::format("block {} follows block {}", number, last_number);
      last_number = number;
      const bool starts_record = !has_open_record();
      open_.back().end = reader->position();
      if (pru) take(*pru, starts_record);
    }
    if (open_.back().fault_after.empty()) open_.back().fault_after = extent.fault_after;
  }

  std::vector<Partition> finish() {
    if (has_open_record()) {
      if (open_.back().fault_after.empty())
        open_.back().fault_after = "it is cut off before its end of record";
      close();
    }
    return std::move(partitions_);
  }

 private:
  bool has_open_record() const {
    return std::ranges::any_of(open_, [](const TapeExtent& extent) {
      return extent.begin < extent.end || !extent.fault_after.empty();
    });
  }

  void take(const Pru& pru, bool starts_record) {
    if (record_.words == 0)
      record_.start = to_characters(
          pru.words.part({0, std::min(pru.size, LogicalRecord::start_size / word_size)}),
          word_bits);
    record_.words += pru.size;
    if (pru.size == pru_words) return;
    record_.level = bits_of(*pru.trailer, 3, 0);
    const bool ends_file = pru.size == 0 && record_.level == end_of_file_level;
    const TapeExtent next{open_.back().tape, open_.back().end, open_.back().end};
    if (!ends_file || !starts_record) close();
    if (ends_file) partitions_.emplace_back();
    record_ = {};
    open_ = {next};
  }

  void close() {
    limits::require_entries(partitions_.size() + partitions_.back().size());
    record_.characters =
        std::make_shared<CharacterBlocks>(open_, recording_.value_or(Recording::nine_track), true);
    partitions_.back().push_back(std::move(record_));
  }

  std::vector<Partition> partitions_ = std::vector<Partition>(1);
  std::optional<Recording> recording_;
  LogicalRecord record_;
  std::vector<TapeExtent> open_;  // of `record_`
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

std::vector<Partition> read_partitions(std::span<const TapeExtent> extents) {
  PartitionReader reader;
  for (const TapeExtent& extent : extents) reader.read(extent);
  return reader.finish();
}

std::shared_ptr<BlockSource> plain_characters(const std::vector<TapeExtent>& extents) {
  const std::vector<Bytes> first = sample_blocks(TapeBlocks(extents), 1);
  return std::make_shared<CharacterBlocks>(
      extents, first.empty() ? Recording::nine_track : guess_recording(first[0]), false);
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
