#include "formats/systems/ibm_pack/vsam.h"

#include "devices/base/buffer.h"
#include "devices/base/limits.h"

namespace legacyfs::ibm {
namespace {

// An interval ends with the offset and the length of its free space. Before those, growing
// leftwards, come the fields that define its records: a flag and a number each.
constexpr size_t trailer_size = 4;
constexpr size_t definition_size = 3;
constexpr size_t largest_interval = 32768;
constexpr unsigned has_partner = 0x40;  // the field to its left is a count, or a segment's version
constexpr unsigned segment_bits = 0x30;
constexpr unsigned first_segment = 0x10;
constexpr unsigned last_segment = 0x20;
constexpr unsigned empty_slot = 0x04;

struct Piece {
  Field place;
  unsigned flags;
};

// Nothing unless the definitions account for every byte, which is what shows where an interval
// ends.
std::optional<std::vector<Piece>> parse_interval(ByteView interval) {
  if (interval.size() < trailer_size) return std::nullopt;
  const size_t end = interval.size() - trailer_size;
  const size_t used = read_be(interval, {end, 2});
  const size_t definitions = used + (read_be(interval, {end + 2, 2}) & 0x7FFF);
  if (definitions == 0 || definitions > end || (end - definitions) % definition_size != 0)
    return std::nullopt;
  std::vector<Piece> pieces;
  size_t offset = 0;
  for (size_t at = end; at > definitions;) {
    at -= definition_size;
    const unsigned flags = interval[at];
    const size_t length = read_be(interval, {at + 1, 2});
    size_t count = 1;
    if ((flags & has_partner) != 0) {
      if (at == definitions) return std::nullopt;
      at -= definition_size;
      if ((flags & segment_bits) == 0) count = read_be(interval, {at + 1, 2});
    }
    if (length == 0 || offset + count * length > used) return std::nullopt;
    for (; count > 0; --count, offset += length) pieces.push_back({{offset, length}, flags});
  }
  return offset == used ? std::optional(pieces) : std::nullopt;
}

// The lowest level of an index may be copied onto the first track of each control area.
bool is_index_record(ByteView interval, const std::vector<Piece>& pieces) {
  constexpr size_t control_bytes_of_an_entry = 2;
  return pieces.size() == 1 &&
         pieces[0].place.size == interval.size() - trailer_size - definition_size &&
         read_be(interval, {0, 2}) == pieces[0].place.size &&
         byte_at(interval, 2) > control_bytes_of_an_entry &&
         byte_at(interval, 2) <= control_bytes_of_an_entry + 3;
}

// A batch is an interval, or the intervals of one spanned record. Empty slots count as numbers.
class IntervalCursor final : public RecordCursor {
 public:
  IntervalCursor(const BlockSource& source, bool is_shared, const Bookmark& from)
      : source_(source),
        is_shared_(is_shared),
        number_(from.ordinal),
        blocks_(source.blocks({.position = from.position, .part = from.part})) {}

  Bookmark bookmark() const override {
    Bookmark next = blocks_->bookmark();
    next.ordinal = number_;
    return next;
  }

 private:
  bool fill(RecordBatch& batch) override {
    joined_.clear();
    do {
      const auto pieces = next_interval(batch);
      if (!pieces && joined_.size() > 0) throw damage("the data ends inside a spanned record");
      if (!pieces || batch.damage) return batch.damage.has_value();
      if (is_index_record(interval_.view(), *pieces)) continue;
      for (const auto& [place, flags] : *pieces) take(slice(interval_.view(), place), flags, batch);
    } while (joined_.size() > 0 && batch.records.empty() && !batch.damage);
    return true;
  }

  void take(ByteView data, unsigned flags, RecordBatch& batch) {
    const unsigned segment = flags & segment_bits;
    if ((segment == 0 || segment == first_segment) != (joined_.size() == 0) ||
        joined_.size() > limits::record_size) {
      batch.damage =
          damage("{}: the segments of a spanned record are out of order", blocks_->place());
      return;
    }
    if (segment != 0) joined_.append(data);
    if (segment != 0 && segment != last_segment) return;
    ++number_;
    if ((flags & empty_slot) != 0) return;
    batch.records.push_back(segment == 0 ? data : joined_.view());
    batch.numbers.push_back(number_);
  }

  // Nothing at the end of the data. A block that starts no interval is damage, unless it is blank.
  std::optional<std::vector<Piece>> next_interval(RecordBatch& batch) {
    interval_.clear();
    std::optional<Bookmark> after_first;
    std::string place;
    size_t block_size = 0;
    while (const auto block = blocks_->next()) {
      if (!block->fault.empty()) {
        batch.damage = damage("{}", block->fault);
        return std::nullopt;
      }
      if (!after_first) {
        after_first = blocks_->bookmark();
        place = blocks_->place();
        block_size = block->data.size();
      }
      if (block->data.size() != block_size || interval_.size() + block_size > largest_interval)
        break;
      interval_.append(block->data);
      if (auto pieces = parse_interval(interval_.view())) return pieces;
    }
    if (!after_first) return std::nullopt;
    const bool is_blank =
        is_filled_with(interval_.view().first(std::min(block_size, interval_.size())), 0);
    if (is_blank && !is_shared_) return std::nullopt;
    blocks_ = source_.blocks(*after_first);
    if (!is_blank)
      batch.damage =
          damage("{}: no control interval starts here; -o blocks shows what does", place);
    return std::vector<Piece>();
  }

  const BlockSource& source_;
  bool is_shared_;
  uint64_t number_;
  std::unique_ptr<BlockCursor> blocks_;
  Buffer interval_;
  Buffer joined_;
};

class VsamData final : public RecordFile {
 public:
  VsamData(FileInfo info, std::shared_ptr<const BlockSource> blocks, bool is_shared)
      : RecordFile(std::move(info)), blocks_(std::move(blocks)), is_shared_(is_shared) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<IntervalCursor>(*blocks_, is_shared_, from);
  }

 private:
  std::shared_ptr<const BlockSource> blocks_;
  bool is_shared_;
};

}  // namespace

std::shared_ptr<RecordFile> open_vsam_data(FileInfo info, std::shared_ptr<const BlockSource> blocks,
                                           bool is_shared_space) {
  info.format = {.kind = RecordFormat::Kind::variable};
  info.note = is_shared_space ? "only the catalog tells the clusters of this space apart, so the "
                                "records of all come in the order of the tracks"
                              : "records come in the order of the tracks; key= puts those of a "
                                "key-sequenced cluster in theirs";
  return std::make_shared<VsamData>(std::move(info), std::move(blocks), is_shared_space);
}

}  // namespace legacyfs::ibm
