#pragma once

#include "formats/model/volume.h"
#include "formats/systems/ibm_pack/data_set.h"

namespace legacyfs::ibm {

// One pack, and what its VTOC says.
struct Pack {
  explicit Pack(const std::shared_ptr<TrackDisk>& own_disk);

  std::shared_ptr<TrackDisk> disk;
  vtoc::Vtoc vtoc;
  bool has_conflicts;  // among the extents

  DataSet data_set(const vtoc::Label& label) const { return DataSet::open(disk, vtoc, label); }
};

// Who owns the tracks of a pack.
struct Occupancy {
  uint32_t usable_tracks = 0;        // without the alternates
  std::vector<vtoc::TrackRun> free;  // in order
  std::vector<std::string> conflicts;
  bool is_complete = true;  // false if some extents could not be read

  uint64_t free_tracks() const;
};

// Goes by the extents themselves, since the format 5 labels are often out of date.
Occupancy occupancy_of(const Pack& pack);

// The most bytes that its free tracks and `own_tracks` more could hold.
uint64_t room_for(const Pack& pack, uint64_t own_tracks);

}  // namespace legacyfs::ibm
