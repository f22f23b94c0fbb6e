#include "formats/systems/ibm_pack/sequential_writer.h"

#include "formats/records/blocking/blocker.h"
#include "formats/systems/ibm_pack/allocation.h"
#include "formats/systems/ibm_pack/track_writer.h"

namespace legacyfs::ibm {
namespace {

void add_blocks(TrackWriter& writer, const RecordFile& records) {
  const RecordFormat& format = records.info().format;
  write_blocks(records, {.format = format}, [&](ByteView block) {
    if (is_standard(format)) writer.make_room_for_full_block();
    writer.add({}, block);
  });
}

// A data set that shrinks gives back as many tracks as it no longer fills, and keeps its reserve.
uint64_t tracks_wanted(const Pack& pack, const DataSet& data_set, uint64_t needed) {
  const uint64_t own = data_set.tracks.size();
  const uint64_t filled = std::min(own, (data_set.last_block() >> 8) + 1);
  const uint64_t freed = has_plain_vtoc(pack) ? filled - std::min(filled, needed) : 0;
  return std::max(needed, own - freed);
}

}  // namespace

bool is_plain_sequential(const vtoc::Label& label) {
  return organization_of(label) == Organization::sequential &&
         label.number(format1::key_length) == 0 &&
         (label.number(format1::recfm) & format1::track_overflow) == 0;
}

// The end of file goes where the system would put a further block, which then replaces it. Where
// the tracks end first, there is none.
std::optional<vtoc::Label> write_sequential(Pack& pack, DataSet data_set, const RecordFile& records,
                                            uint64_t after) {
  TrackWriter rehearsal(data_set, after, TrackWriter::Mode::rehearse);
  add_blocks(rehearsal, records);
  const auto extents =
      plan_extents(pack, data_set.tracks.runs(),
                   tracks_wanted(pack, data_set, rehearsal.tracks_used()), after == 0);
  if (!extents) return std::nullopt;

  data_set.tracks = vtoc::TrackList(*extents);
  TrackWriter writer(data_set, after, TrackWriter::Mode::write);
  add_blocks(writer, records);
  writer.mark_last_block(data_set.label);
  rehearsal.make_room_for_full_block();
  if (rehearsal.tracks_used() <= data_set.tracks.size()) {
    writer.make_room_for_full_block();
    writer.add({}, {});
  }
  writer.finish();
  data_set.label.bytes[format1::indicators.offset] |= format1::last_volume;
  return save_label(pack, data_set.label, *extents);
}

std::optional<uint64_t> block_to_follow(const DataSet& data_set) {
  uint64_t after = data_set.last_block();
  if (after >> 8 >= data_set.tracks.size() || (after & 0xFF) == 0) return std::nullopt;
  // Some writers count the end of file as the last block.
  const Track track = data_set.read_track(after >> 8);
  const auto end = std::ranges::find_if(track.records(), &DiskRecord::is_end_of_file);
  if (end != track.records().end())
    after = std::min(after, (after & ~uint64_t{0xFF}) | (end->number - 1));
  if ((after & 0xFF) == 0 || track.find(after & 0xFF) == nullptr) return std::nullopt;
  return after;
}

}  // namespace legacyfs::ibm
