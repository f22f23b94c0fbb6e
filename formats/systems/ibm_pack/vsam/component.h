#pragma once

#include "formats/labels/vtoc/vtoc.h"

namespace legacyfs::ibm::vsam {

// The data or the index of a cluster: intervals that are found by their relative byte address.
struct Component {
  // Whole control areas. An interval is consecutive blocks of its area.
  struct Extent {
    uint64_t first_rba = 0;
    uint64_t end_rba = 0;
    std::shared_ptr<TrackDisk> disk;  // null where `fault` says why
    std::string fault;
    vtoc::TrackList tracks;
    size_t block_size = 0;
    size_t blocks_per_track = 0;
    size_t intervals_per_area = 0;
    size_t tracks_per_area = 0;
    size_t index_tracks = 0;  // at the start of each area
  };

  size_t interval_size = 0;
  std::vector<Extent> extents;

  // Null if there is none.
  const Extent* find_extent(uint64_t rba) const;
  // These throw ErrorKind::damaged, with the place.
  const Extent& extent_of(uint64_t rba) const;
  Bytes read(uint64_t rba) const;
  // "RBA 4096 (cylinder 3 head 1)"
  std::string place(uint64_t rba) const;
};

}  // namespace legacyfs::ibm::vsam
