#include "formats/systems/ibm_pack/track_blocks.h"

#include "devices/base/limits.h"

namespace legacyfs::ibm {
namespace {

class TrackCursor final : public BlockCursor {
 public:
  TrackCursor(std::span<const Stretch> stretches, bool with_keys, const Bookmark& from)
      : stretches_(stretches), with_keys_(with_keys), next_(from) {}

  std::optional<Block> next() override {
    while (next_.part < stretches_.size()) {
      const Stretch& stretch = stretches_[next_.part];
      is_closed_ = false;
      if (auto block = next_block(stretch)) return block;
      next_ = {.part = next_.part + 1};
      track_.reset();
      if (!is_closed_ && !stretch.fault_if_unclosed.empty())
        return Block{.fault = stretch.fault_if_unclosed};
    }
    return std::nullopt;
  }

  Bookmark bookmark() const override { return next_; }

  std::string place() const override {
    return fmt::format("{} record {}", geometry_->place(track_number_), record_number_);
  }

 private:
  std::optional<Block> next_block(const Stretch& stretch) {
    joined_.clear();
    try {
      while (const DiskRecord* record = next_record(stretch)) {
        const bool goes_on = record->overflows && stretch.data_set->has_track_overflow();
        if (!goes_on && !with_keys_ && joined_.size() == 0)
          return Block{.data = record->data, .key = record->key};
        if (joined_.size() == 0) first_key_ = to_bytes(record->key);
        if (with_keys_) joined_.append(record->key);
        joined_.append(record->data);
        if (!goes_on) return Block{.data = joined_.view(), .key = first_key_};
        if (joined_.size() > limits::block_size)
          throw damage("{}: a block overflows past the limit", place());
      }
      if (joined_.size() > 0) throw damage("{}: the rest of the block is missing", place());
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      skip_track(stretch);
      // Without its end, a member would run on into its neighbours.
      if (stretch.end == Stretch::End::end_of_file) throw;
      return Block{.fault = error.what()};
    }
    return std::nullopt;
  }

  // Null at the end of the stretch.
  const DiskRecord* next_record(const Stretch& stretch) {
    while (stretch.data_set) {
      const uint64_t ttr = stretch.first + next_.position;
      if (ttr > stretch.last_block) break;
      if (ttr >> 8 >= stretch.data_set->tracks.size()) {
        if (stretch.end != Stretch::End::end_of_file) break;
        throw damage("its end is not within the {} tracks of the data set",
                     stretch.data_set->tracks.size());
      }
      const std::vector<DiskRecord>& records = load(*stretch.data_set, ttr >> 8).records();
      const unsigned wanted = ttr & 0xFF;
      const auto found =
          std::ranges::find_if(records, [&](const DiskRecord& r) { return r.number >= wanted; });
      if (found == records.end()) {
        record_number_ = wanted;
        if (stretch.end == Stretch::End::end_of_file &&
            (records.empty() || wanted > records.back().number + 1U)) {
          throw damage("{} does not exist", place());
        }
        skip_track(stretch);
        continue;
      }
      record_number_ = found->number;
      next_.position += found->number - wanted + 1;
      if (!found->is_end_of_file()) return &*found;
      if (stretch.end == Stretch::End::last_block &&
          hides_records(*stretch.data_set, relative_track_)) {
        throw damage(
            "{}: records were added behind this end-of-file record; -o salvage shows them, and "
            "check -o rw mends it",
            place());
      }
      is_closed_ = stretch.end != Stretch::End::last_track;
      if (is_closed_) break;
    }
    return nullptr;
  }

  void skip_track(const Stretch& stretch) {
    next_.position = ((stretch.first + next_.position) | 0xFF) + 2 - stretch.first;
  }

  const Track& load(const DataSet& data_set, uint64_t relative_track) {
    if (!track_ || relative_track != relative_track_) {
      track_.reset();
      geometry_ = &data_set.disk->geometry();
      relative_track_ = relative_track;
      track_number_ = data_set.tracks[relative_track];
      track_ = data_set.disk->read(track_number_);
    }
    return *track_;
  }

  std::span<const Stretch> stretches_;
  bool with_keys_;
  Bookmark next_;
  bool is_closed_ = false;
  std::optional<Track> track_;
  const TrackGeometry* geometry_ = nullptr;
  uint64_t relative_track_ = 0;
  uint32_t track_number_ = 0;
  unsigned record_number_ = 0;
  Buffer joined_;
  Bytes first_key_;
};

}  // namespace

std::unique_ptr<BlockCursor> TrackBlocks::blocks(const Bookmark& from) const {
  return std::make_unique<TrackCursor>(stretches_, with_keys_, from);
}

}  // namespace legacyfs::ibm
