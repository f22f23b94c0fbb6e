#pragma once

#include "formats/model/volume.h"
#include "formats/systems/ibm_pack/data_set.h"

namespace legacyfs::ibm {

using Runs = std::vector<vtoc::TrackRun>;

// One pack, and what its VTOC says.
struct Pack {
  explicit Pack(const std::shared_ptr<TrackDisk>& own_disk);

  std::shared_ptr<TrackDisk> disk;
  vtoc::Vtoc vtoc;
  bool has_conflicts;  // among the extents

  DataSet data_set(const vtoc::Label& label) const { return DataSet::open(disk, vtoc, label); }
};

using Packs = std::vector<std::shared_ptr<Pack>>;

// A data set's label on one pack.
struct Part {
  std::shared_ptr<Pack> pack;
  vtoc::Address address;

  const vtoc::Label& label() const { return *pack->vtoc.find(address); }
  DataSet data_set() const { return pack->data_set(label()); }
  uint64_t sequence() const { return label().number(vtoc::format1::volume_sequence); }
  bool operator==(const Part&) const = default;
};

// False for a data set with user labels or on split cylinders. Throws ErrorKind::damaged.
bool has_plain_extents(const Pack& pack, const vtoc::Label& label);

// Who owns the tracks of a pack.
struct Occupancy {
  uint32_t usable_tracks = 0;  // without the alternates
  Runs free;                   // in order
  std::vector<std::string> conflicts;
  bool is_complete = true;  // false if some extents could not be read

  uint64_t free_tracks() const;
};

// Goes by the extents themselves, since the format 5 labels are often out of date.
Occupancy occupancy_of(const Pack& pack);

// The most bytes that its free tracks and `own_tracks` more could hold.
uint64_t room_for(const Pack& pack, uint64_t own_tracks);

}  // namespace legacyfs::ibm
