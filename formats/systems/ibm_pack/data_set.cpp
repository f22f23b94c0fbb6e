#include "formats/systems/ibm_pack/data_set.h"

namespace legacyfs::ibm {
namespace {

// In a data set on split cylinders, the label counts the tracks of its neighbours too.
uint64_t own_address(const DataSet& data_set, uint64_t ttr) {
  const uint64_t wanted = data_set.tracks[0] + (ttr >> 8);
  uint64_t before = 0;
  for (const vtoc::TrackRun& run : data_set.tracks.runs()) {
    if (wanted >= run.first && wanted < run.end())
      return (before + wanted - run.first) << 8 | (ttr & 0xFF);
    before += run.count;
  }
  return ttr;
}

bool holds_only_own_blocks(const DataSet& data_set, const Track& track) {
  const RecordFormat format = format_of(data_set.label);
  const auto suits = [&](const DiskRecord& record) {
    const size_t size = record.data.size();
    if (size == 0 || size > format.blksize) return false;
    if (data_set.has_track_overflow()) return true;
    return record.key.size() == data_set.label.number(format1::key_length) &&
           (!format.is_fixed() || format.lrecl == 0 || size % format.lrecl == 0) &&
           (!format.is_variable() ||
            (size > descriptor_size && read_be(record.data, {0, 2}) == size));
  };
  // The system may have gone on to the next volume from behind a misplaced end of file.
  std::span<const DiskRecord> blocks = track.records();
  if (data_set.last_block() == 0 && has_misplaced_end(data_set, track))
    blocks = blocks.first(blocks.size() - 1);
  return !blocks.empty() && std::ranges::all_of(blocks, suits);
}

// Damage counts as data, so that reading meets it.
bool has_data_on_last_track(const DataSet& data_set) {
  try {
    return holds_only_own_blocks(data_set, data_set.read_track(data_set.tracks.size() - 1));
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return true;
  }
}

}  // namespace

DataSet DataSet::open(std::shared_ptr<TrackDisk> disk, const vtoc::Vtoc& vtoc,
                      const vtoc::Label& label) {
  return {std::move(disk), label, vtoc.tracks_of(vtoc.extents_of(label))};
}

uint64_t DataSet::last_block() const {
  const bool is_large =
      (label.number(format1::flags) & format1::large) != 0 || tracks.size() > 0xFFFF;
  const uint64_t ttr = (is_large ? label.number(format1::last_block_high) << 24 : 0) |
                       label.number(format1::last_block);
  const bool is_split =
      label.bytes[vtoc::format1::extents.offset] == vtoc::Extent::shared_cylinders;
  return is_split && tracks.size() > 0 ? own_address(*this, ttr) : ttr;
}

bool DataSet::has_room_behind(std::span<const DiskRecord> records) const {
  const DeviceType* type = disk->geometry().type;
  if (type == nullptr) return true;
  size_t used = cost_of(*type, label.number(format1::key_length), label.number(format1::blksize),
                        /*is_last=*/true);
  for (const DiskRecord& record : records)
    used += cost_of(*type, record.key.size(), record.data.size(), /*is_last=*/false);
  return used <= type->track_length;
}

// The drive writes one byte for an end of file.
size_t cost_of(const DeviceType& type, size_t key_size, size_t data_size, bool is_last) {
  return type.cost(key_size, std::max<size_t>(data_size, 1), is_last);
}

// Only IBM's CLOSE can be relied on to set the last-volume flag, so its absence needs a second
// sign. On a volume that it has filled, OS/VS1 leaves the last block and the track balance zero;
// space that was never opened has a whole track's balance.
bool may_go_on(const DataSet& data_set) {
  const vtoc::Label& label = data_set.label;
  const Organization organization = organization_of(label);
  if (is_last_volume(data_set.label) || data_set.tracks.size() == 0 ||
      (organization != Organization::sequential && organization != Organization::direct))
    return false;
  const uint64_t last = data_set.last_block();
  if (last == 0)
    return label.number(format1::track_balance) == 0 && has_data_on_last_track(data_set);
  const bool can_grow = label.number(format1::secondary_quantity) != 0 ||
                        label.number(vtoc::format1::volume_sequence) > 1;
  return can_grow &&
         (label.text(format1::system).starts_with("IBMOS") ||
          ((last >> 8) + 1 >= data_set.tracks.size() && has_data_on_last_track(data_set)));
}

bool has_misplaced_end(const DataSet& data_set, const Track& track) {
  const std::span<const DiskRecord> records = track.records();
  return records.size() > 1 && !data_set.has_track_overflow() &&
         std::ranges::find_if(records, &DiskRecord::is_end_of_file) == records.end() - 1 &&
         !data_set.has_room_behind(records.first(records.size() - 1));
}

bool hides_records(const DataSet& data_set, uint64_t relative_track) {
  const bool fills_all = data_set.last_block() == 0 && !is_last_volume(data_set.label);
  const uint64_t last_track = fills_all ? data_set.tracks.size() - 1 : data_set.last_block() >> 8;
  if (organization_of(data_set.label) != Organization::sequential || relative_track >= last_track ||
      last_track >= data_set.tracks.size() ||
      !has_misplaced_end(data_set, data_set.read_track(relative_track)))
    return false;
  const Track next = data_set.read_track(relative_track + 1);
  return !next.records().empty() && !next.records().front().is_end_of_file();
}

}  // namespace legacyfs::ibm
