#include "formats/systems/ibm_pack/track_writer.h"

namespace legacyfs::ibm {

const DeviceType& device_type_of(const TrackDisk& disk) {
  if (disk.geometry().type == nullptr)
    fail(ErrorKind::not_permitted, "the track capacity of this drive is unknown");
  return *disk.geometry().type;
}

TrackWriter::TrackWriter(const DataSet& data_set, uint64_t after, Mode mode)
    : data_set_(data_set), type_(device_type_of(*data_set.disk)), mode_(mode), track_(after >> 8) {
  if (after == 0) return;
  const Track track = data_set.disk->read_regular(data_set.tracks[track_]);
  for (const DiskRecord& record : track.records()) {
    if (record.number > (after & 0xFF)) break;
    records_.emplace_back(to_bytes(record.key), to_bytes(record.data));
    used_ += cost_of(type_, record.key.size(), record.data.size(), /*is_last=*/false);
  }
  if (records_.size() != (after & 0xFF))
    throw damage("{} lacks record {}", data_set.place_of(track_), after & 0xFF);
}

uint64_t TrackWriter::add(ByteView key, ByteView data) {
  const size_t cost = cost_of(type_, key.size(), data.size(), /*is_last=*/true);
  if (cost > type_.track_length) {
    fail(ErrorKind::too_long, "a block of {} bytes does not fit on a track of a {}", data.size(),
         type_.name);
  }
  make_room(cost);
  used_ += cost_of(type_, key.size(), data.size(), /*is_last=*/false);
  records_.emplace_back(to_bytes(key), mode_ == Mode::write ? to_bytes(data) : Bytes());
  return track_ << 8 | records_.size();
}

void TrackWriter::make_room(size_t cost) {
  if (records_.empty() || used_ + cost <= type_.track_length) return;
  finish();
  ++track_;
  used_ = 0;
  records_.clear();
}

void TrackWriter::make_room_for_full_block() {
  make_room(cost_of(type_, 0, data_set_.label.number(format1::blksize), /*is_last=*/true));
}

void TrackWriter::finish() {
  if (mode_ == Mode::rehearse) return;
  std::vector<DiskRecord> records;
  for (const auto& [key, data] : records_)
    records.push_back({static_cast<uint8_t>(records.size() + 1), key, data});
  data_set_.disk->write(data_set_.tracks[track_], records);
}

void TrackWriter::mark_last_block(vtoc::Label& label) const {
  const uint64_t ttr = track_ << 8 | records_.size();
  write_be(label.bytes, format1::last_block, ttr & 0xFFFFFF);
  write_be(label.bytes, format1::track_balance,
           type_.track_length - std::min(used_, type_.track_length));
  if (data_set_.tracks.size() > 0xFFFF) label.bytes[format1::flags.offset] |= format1::large;
  if ((label.number(format1::flags) & format1::large) != 0)
    write_be(label.bytes, format1::last_block_high, ttr >> 24);
}

}  // namespace legacyfs::ibm
