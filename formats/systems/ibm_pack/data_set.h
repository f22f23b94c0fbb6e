#pragma once

#include "formats/labels/vtoc/vtoc.h"
#include "formats/model/record_file.h"

namespace legacyfs::ibm {

// The part of a format 1 that is IBM's own.
namespace format1 {
constexpr uint8_t extended_id = 0xF8;         // the same layout
constexpr Field directory_bytes_used{60, 1};  // in the last directory block
constexpr Field flags{61, 1};
constexpr Field system{62, 13};
constexpr Field referenced{75, 3};
constexpr Field managed_flags{78, 1};
constexpr Field organization{82, 2};
constexpr Field recfm{84, 1};
constexpr Field blksize{86, 2};
constexpr Field lrecl{88, 2};
constexpr Field key_length{90, 1};
constexpr Field key_position{91, 2};
constexpr Field indicators{93, 1};
constexpr Field secondary_space{94, 4};  // a unit, then the quantity
constexpr Field secondary_quantity{95, 3};
constexpr Field last_block{98, 3};
constexpr Field track_balance{101, 2};
constexpr Field last_block_high{104, 1};  // only in data sets over 65,535 tracks

constexpr uint64_t sequential = 0x4000;  // in `organization`
constexpr uint64_t partitioned = 0x0200;
constexpr uint64_t unmovable = 0x0100;
constexpr unsigned large = 0x08;  // in `flags`
constexpr unsigned pdse = 0x08;   // in `managed_flags`
constexpr unsigned extended_format = 0x04;
constexpr unsigned track_overflow = 0x20;  // in `recfm`
constexpr unsigned last_volume = 0x80;     // in `indicators`
}  // namespace format1

bool is_data_set_label(const vtoc::Label& label);
// PS, PO, DA, IS, VS, PO-E or PS-E; "none" where the label gives none.
Organization organization_of(const vtoc::Label& label);

// A data set, or the part of it that is on one pack.
struct DataSet {
  std::shared_ptr<TrackDisk> disk;
  vtoc::Label label;
  vtoc::TrackList tracks;

  // Throws ErrorKind::damaged for bad extents.
  static DataSet open(std::shared_ptr<TrackDisk> disk, const vtoc::Vtoc& vtoc,
                      const vtoc::Label& label);

  // Options fill in a format that the label lacks.
  FileInfo info(const Options& options) const;
  // The TTR of the last block written, or 0.
  uint64_t last_block() const;
};

// Whether more of it may be on another pack.
bool may_go_on(const DataSet& data_set);

}  // namespace legacyfs::ibm
