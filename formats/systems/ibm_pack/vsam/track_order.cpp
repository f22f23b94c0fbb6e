#include "formats/systems/ibm_pack/vsam/track_order.h"

#include "devices/base/buffer.h"
#include "devices/base/limits.h"
#include "formats/systems/ibm_pack/vsam/interval.h"

namespace legacyfs::ibm::vsam {
namespace {

// The lowest level of an index may be copied onto the first track of each control area.
bool is_index_record(ByteView interval, const std::vector<Piece>& pieces) {
  return pieces.size() == 1 && index_interval_size(interval) == interval.size() &&
         read_be(interval, {0, 2}) == pieces[0].place.size;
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
      for (const Piece& piece : *pieces) take(piece, batch);
    } while (joined_.size() > 0 && batch.records.empty() && !batch.damage);
    return true;
  }

  void take(const Piece& piece, RecordBatch& batch) {
    const ByteView data = slice(interval_.view(), piece.place);
    const bool is_whole = piece.starts_record() && piece.ends_record();
    if (piece.starts_record() != (joined_.size() == 0) || joined_.size() > limits::record_size) {
      batch.damage =
          damage("{}: the segments of a spanned record are out of order", blocks_->place());
      return;
    }
    if (!is_whole) joined_.append(data);
    if (!piece.ends_record()) return;
    ++number_;
    if ((piece.flags & Piece::empty_slot) != 0) return;
    batch.records.push_back(is_whole ? data : joined_.view());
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

std::shared_ptr<RecordFile> open_in_track_order(FileInfo info,
                                                std::shared_ptr<const BlockSource> blocks,
                                                bool is_shared_space) {
  return std::make_shared<VsamData>(std::move(info), std::move(blocks), is_shared_space);
}

}  // namespace legacyfs::ibm::vsam
