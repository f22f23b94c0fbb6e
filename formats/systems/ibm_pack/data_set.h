#pragma once

#include "formats/labels/vtoc/ibm_format1.h"

namespace legacyfs::ibm {

// A data set, or the part of it that is on one pack. A TTR is a track's number within it times 256,
// plus a record's number.
struct DataSet {
  std::shared_ptr<TrackDisk> disk;
  vtoc::Label label;
  vtoc::TrackList tracks;

  // Throws ErrorKind::damaged for bad extents.
  static DataSet open(std::shared_ptr<TrackDisk> disk, const vtoc::Vtoc& vtoc,
                      const vtoc::Label& label);

  // By the track's number within the data set.
  Track read_track(uint64_t relative) const { return disk->read(tracks[relative]); }
  std::string place_of(uint64_t relative) const { return disk->geometry().place(tracks[relative]); }

  // The TTR of the last block written, or 0.
  uint64_t last_block() const;
  bool has_track_overflow() const {
    return (label.number(format1::recfm) & format1::track_overflow) != 0;
  }
  // Whether a block of the full size would fit behind these records. True on an unknown drive.
  bool has_room_behind(std::span<const DiskRecord> records) const;
};

// How much of a track a record takes up.
size_t cost_of(const DeviceType& type, size_t key_size, size_t data_size, bool is_last);

// Whether more of it may be on another pack.
bool may_go_on(const DataSet& data_set);

// Whether the track ends in an end of file behind blocks that leave no room for a full one. The
// system adds records on the next track then, and leaves the end of file in front of them.
bool has_misplaced_end(const DataSet& data_set, const Track& track);
// Whether that has happened to the track with that number in the data set.
bool hides_records(const DataSet& data_set, uint64_t relative_track);

}  // namespace legacyfs::ibm
