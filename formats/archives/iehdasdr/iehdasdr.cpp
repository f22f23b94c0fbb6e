#include "formats/archives/iehdasdr/iehdasdr.h"

#include <map>

#include "formats/records/joined_records.h"

namespace legacyfs {
namespace {

// Each reel starts with the limits of the dump and ends with a trailer. Between them, each track is
// the channel program that would write it, and then its records.
constexpr size_t marker_size = 24;
constexpr Field end_track{4, 4};
constexpr Field restore_code{17, 3};
constexpr uint64_t restore_code_value = 0x63B24D;
constexpr Field drive_code{21, 1};
constexpr unsigned is_final_trailer = 0x80;  // in its first byte

constexpr size_t first_command = 16;
constexpr size_t command_size = 8;
constexpr Field command_address{1, 3};
constexpr uint8_t write_record = 0x1D;
constexpr uint8_t write_overflow_segment = 0x01;
constexpr size_t record0_size = 8;  // its data comes first, wherever the buffer was

constexpr Field count_number{4, 1};
constexpr Field count_key_size{5, 1};
constexpr Field count_data_size{6, 2};

bool is_limits(ByteView block) {
  return block.size() == marker_size && read_be(block, restore_code) == restore_code_value;
}

TrackGeometry geometry_of(ByteView limits) {
  constexpr std::pair<uint8_t, uint8_t> drives[] = {{0x01, 0x11}, {0x02, 0x14}, {0x09, 0x30},
                                                    {0x0A, 0x40}, {0x0B, 0x50}, {0x0D, 0x30}};
  const uint64_t code = read_be(limits, drive_code);
  const auto* drive = std::ranges::find(drives, code, &std::pair<uint8_t, uint8_t>::first);
  if (drive == std::end(drives))
    fail(ErrorKind::unsupported, "the dump is of a drive with the code {:02X}, which is not read",
         code);
  const DeviceType& type = *find_device_type(drive->second);
  const auto cylinders = static_cast<uint32_t>(read_be(limits, {end_track.offset, 2}) + 1);
  return {&type, std::max(cylinders, type.cylinders), type.heads, type.slot_size};
}

uint32_t track_at(ByteView cchh, const TrackGeometry& geometry) {
  return read_be(cchh, {0, 2}) * geometry.heads + read_be(cchh, {2, 2});
}

// The counts are trusted, since the command for an end of file gives no length.
std::vector<DiskRecord> records_of(ByteView program, ByteView image) {
  std::vector<DiskRecord> records;
  std::optional<uint64_t> buffer;
  for (size_t at = first_command; at + command_size <= program.size(); at += command_size) {
    if (program[at] != write_record && program[at] != write_overflow_segment) continue;
    const uint64_t address = read_be(program, command_address.shifted(at));
    if (!buffer) buffer = address - record0_size;
    const ByteView record = slice_from(image, address - *buffer);
    const Field key{count_data_size.end(), read_be(record, count_key_size)};
    records.push_back({static_cast<uint8_t>(read_be(record, count_number)), slice(record, key),
                       slice(record, {key.end(), read_be(record, count_data_size)}),
                       program[at] == write_overflow_segment});
  }
  return records;
}

class DumpedDisk final : public TrackDisk {
 public:
  DumpedDisk(const std::shared_ptr<const RecordFile>& file, ByteView limits)
      : TrackDisk(geometry_of(limits)), end_(track_at(slice(limits, end_track), geometry())) {
    dump_ = std::make_shared<JoinedRecords>(file, [&](const RecordBatch& batch, uint64_t offset) {
      if (batch.damage) note(batch.damage->what());
      for (const ByteView block : batch.records)
        take(block, std::exchange(offset, offset + block.size()));
    });
    if (!is_ended_)
      note(fmt::format("it is cut off after block {}, or goes on on another reel", blocks_));
  }

  std::string container() const override { return "iehdasdr"; }
  const std::shared_ptr<JoinedRecords>& dump() const { return dump_; }

 protected:
  // An empty track comes without its address, and one that no data set owns does not come.
  void load(uint32_t track, Buffer& image) const override {
    const auto next = places_.upper_bound(track);
    const auto found = next == places_.begin() ? places_.end() : std::prev(next);
    if (found == places_.end() || track >= end_ ||
        (found->first != track && found->second.follower != Follower::empty_tracks))
      throw damage("it is not in the dump{}{}", fault_.empty() ? "" : ": ", fault_);
    if (found->first != track) {
      image = geometry().track_image(track, {});
      return;
    }
    const auto& [program, own, follower] = found->second;
    image = geometry().track_image(track, records_of(dump_->read(program.offset, program.size),
                                                     dump_->read(own.offset, own.size)));
  }

  void store(uint32_t, ByteView) override { fail(ErrorKind::read_only, "a dump is only read"); }

 private:
  enum class Follower { next_track, empty_tracks, damage };

  // The two blocks of a track, and what comes behind them.
  struct Place {
    Field program;
    Field records;
    Follower follower = Follower::next_track;
  };

  void take(ByteView block, uint64_t offset) {
    ++blocks_;
    if (!program_.empty()) return take_track(block, offset);
    if (block.size() == marker_size) {
      is_ended_ = !is_limits(block) && (block[0] & is_final_trailer) != 0;
    } else if (is_program(block)) {
      program_ = to_bytes(block);
    } else {
      note(fmt::format("block {} is no channel program", blocks_));
    }
  }

  static bool is_program(ByteView block) {
    constexpr uint8_t seek = 0x07;
    return block.size() % command_size == 0 && block.size() > first_command &&
           block[first_command] == seek;
  }

  void take_track(ByteView image, uint64_t offset) {
    const Bytes program = std::exchange(program_, {});
    try {
      if (records_of(program, image).empty()) return follow_with(Follower::empty_tracks);
      const uint32_t track = track_at(slice_from(image, record0_size), geometry());
      if (track >= end_ || (!places_.empty() && track <= places_.rbegin()->first))
        throw damage("its track is outside the pack, or out of order");
      places_[track] = {{offset - program.size(), program.size()}, {offset, image.size()}};
    } catch (const Error& error) {
      note(fmt::format("block {}: {}", blocks_, error.what()));
    }
  }

  void follow_with(Follower follower) {
    if (places_.empty()) return;
    Follower& present = places_.rbegin()->second.follower;
    present = std::max(present, follower);
  }

  void note(const std::string& fault) {
    follow_with(Follower::damage);
    if (fault_.empty()) fault_ = fault;
    program_.clear();
  }

  uint32_t end_;
  std::shared_ptr<JoinedRecords> dump_;
  std::map<uint32_t, Place> places_;
  Bytes program_;  // that awaits its track
  uint64_t blocks_ = 0;
  bool is_ended_ = false;
  std::string fault_;
};

Score bid(const RecordFile&, ByteView first_record) {
  return is_limits(first_record) ? Score::certain : Score::none;
}

Medium unpack(const std::shared_ptr<const RecordFile>& file) {
  const auto disk = std::make_shared<DumpedDisk>(file, sample_records(*file, 1).at(0));
  return {.image = disk->dump(), .tracks = disk};
}

}  // namespace

const Archive iehdasdr_archive{.bid = bid, .unpack = unpack};

}  // namespace legacyfs
