#pragma once

#include "formats/systems/ibm_pack/data_set.h"

namespace legacyfs::ibm {

// Lays records on the tracks of a data set, as many to a track as the real drive would hold.
class TrackWriter {
 public:
  // Starts after the record with the TTR `after`, or at the beginning for 0. A rehearsal writes
  // nothing and needs no tracks: it finds out how many are needed.
  enum class Mode { rehearse, write };
  TrackWriter(const DataSet& data_set, uint64_t after, Mode mode);

  // Returns the record's TTR. Empty data is an end of file.
  uint64_t add(ByteView key, ByteView data);
  // Goes on to the next track, unless this one is empty or has room for a block of the full size.
  void make_room_for_full_block();
  void finish();

  uint64_t tracks_used() const { return track_ + 1; }
  // Notes the last record added in the label, as the last block.
  void mark_last_block(vtoc::Label& label) const;

 private:
  void make_room(size_t cost);

  const DataSet& data_set_;
  const DeviceType& type_;
  Mode mode_;
  uint64_t track_;
  size_t used_ = 0;
  std::vector<std::pair<Bytes, Bytes>> records_;
};

// Throws ErrorKind::not_permitted for a drive whose capacity is unknown.
const DeviceType& device_type_of(const TrackDisk& disk);

}  // namespace legacyfs::ibm
