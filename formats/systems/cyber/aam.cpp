#include <set>

#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/cyber/logical_record.h"
#include "formats/systems/cyber/option_keys.h"
#include "formats/text/six_bit.h"

// Advanced Access Methods files: a statistics table, and then blocks of 64k - 1 or 64k - 2 words.
// Only the record header of the actual-key organisation has a known layout.
namespace legacyfs::cyber {
namespace {

Bytes block_of(const LogicalRecord& record) {
  const auto image = characters_of(record);
  return image->read(0, image->size());
}

struct Slot {
  uint64_t number;
  Field place;
};

// Headers run backwards from the end of the block, or from before its checksum, in the order of
// their slots and of their records. Nothing if none does.
std::optional<std::vector<Slot>> slots_in(ByteView block) {
  const size_t words = block.size() / word_size;
  for (const size_t checksum_words : {0, 1}) {
    std::vector<Slot> slots;
    size_t used = 1;
    for (size_t at = words - checksum_words; at-- > used;) {
      const uint64_t header = word_in(block, at);
      const Field record{bits_of(header, 27, 12), bits_of(header, 41, 28)};
      const bool has_moved = bits_of(header, 59, 59) != 0;
      if (has_moved && !slots.empty()) continue;
      if (has_moved || bits_of(header, 56, 46) != 0 || bits_of(header, 45, 42) > 9 ||
          record.size == 0 || record.offset < used || record.end() > at ||
          (!slots.empty() &&
           (bits_of(header, 11, 0) <= slots.back().number || record.offset != used))) {
        break;
      }
      used = record.end();
      slots.push_back(
          {bits_of(header, 11, 0),
           {record.offset * word_size, record.size * word_size - bits_of(header, 45, 42)}});
    }
    if (!slots.empty()) return slots;
  }
  return std::nullopt;
}

// A record's number is its actual key, if the first block is block 1.
class ActualKeyFile final : public RecordFile {
 public:
  ActualKeyFile(FileInfo info, Partition blocks, uint64_t slots)
      : RecordFile(std::move(info)), blocks_(std::move(blocks)), slots_(std::bit_ceil(slots)) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from.position);
  }

 private:
  class Cursor final : public RecordCursor {
   public:
    Cursor(const ActualKeyFile& file, uint64_t done) : file_(file), done_(done) {}
    Bookmark bookmark() const override { return {.position = done_}; }

   private:
    bool fill(RecordBatch& batch) override {
      if (done_ + 1 >= file_.blocks_.size()) return false;
      block_ = block_of(file_.blocks_[++done_]);
      const auto slots = slots_in(block_);
      if (!slots && !is_filled_with(ByteView(block_).last(2 * word_size).first(word_size), 0)) {
        batch.damage =
            damage("block {}: its record headers fail their checks; -o blocks shows it", done_);
      }
      for (const auto& [number, place] : slots.value_or(std::vector<Slot>())) {
        if (number >= file_.slots_)
          throw damage("block {} has a slot {}; slots= gives how many a block has", done_, number);
        batch.records.push_back(slice(block_, place));
        batch.numbers.push_back(done_ * file_.slots_ + number);
      }
      return true;
    }

    const ActualKeyFile& file_;
    uint64_t done_;
    Bytes block_;
  };

  Partition blocks_;
  uint64_t slots_;
};

}  // namespace

std::shared_ptr<RecordFile> open_aam_file(const Partition& partition, const Options& options) {
  constexpr uint64_t pru = 64;
  if (partition.size() < 2 || partition[0].words > 2 * pru || partition[0].words < pru - 2)
    return nullptr;
  std::set<uint64_t> sizes;
  for (const LogicalRecord& block : std::span(partition).subspan(1)) sizes.insert(block.words);
  const auto are_all_short_by = [&](uint64_t words) {
    return std::ranges::all_of(sizes, [&](uint64_t size) { return size % pru == pru - words; });
  };
  const bool is_extended = sizes.size() == 1 && are_all_short_by(2);
  if (!is_extended && (sizes.size() > 2 || !are_all_short_by(1))) return nullptr;
  FileInfo info{.organization = Organization::other,
                .charset = vendor_page("cdc64"),
                .collation = KeyOrder::cobol6};
  if (!is_extended && sizes.size() == 1 && !options.has(option::blocks) &&
      slots_in(block_of(partition[1]))) {
    info.format = {.kind = RecordFormat::Kind::variable};
    info.other_organization = "AK";
    info.note =
        "records keep any user header or back pointer, and one that overflowed is numbered by "
        "where it lies";
    return std::make_shared<ActualKeyFile>(
        info, partition, std::clamp<uint64_t>(options.number(option::slots).value_or(8), 1, 4096));
  }
  info.other_organization = "AAM";
  info.is_text = false;
  info.note = fmt::format(
      "it looks like an {} file, whose layout is unknown: each record is a block",
      is_extended ? "extended indexed sequential" : "indexed sequential or direct access");
  return std::make_shared<BlockedFile>(
      info, numbered_blocks(partition.size(), [partition](uint64_t index) {
        return NumberedBlock{block_of(partition[index])};
      }));
}

}  // namespace legacyfs::cyber
