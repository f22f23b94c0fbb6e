#pragma once

#include "formats/labels/vtoc/vtoc.h"
#include "formats/model/record_file.h"

namespace legacyfs::ibm {

// The part of a format 1 that is IBM's own.
namespace format1 {
constexpr uint8_t extended_id = 0xF8;        // the same layout
constexpr Field last_directory_byte{60, 1};  // in use in the last block, from 0
constexpr Field flags{61, 1};
constexpr Field system{62, 13};
constexpr Field referenced{75, 3};
constexpr Field managed_flags{78, 1};
constexpr Field organization{82, 2};
constexpr Field recfm{84, 1};
constexpr Field option_codes{85, 1};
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
constexpr unsigned password_protected = 0x10;
constexpr unsigned changed_since_backup = 0x02;
}  // namespace format1

bool is_data_set_label(const vtoc::Label& label);
inline bool is_last_volume(const vtoc::Label& label) {
  return (label.number(format1::indicators) & format1::last_volume) != 0;
}
// PS, PO, DA, IS, VS, PO-E or PS-E; "none" where the label gives none.
Organization organization_of(const vtoc::Label& label);

// The format that the label gives, whatever the options.
RecordFormat format_of(const vtoc::Label& label);
// Options fill in a format that the label lacks.
FileInfo info_of(const vtoc::Label& label, const Options& options);
// Its fields, as an entry's attributes.
Attributes describe(const vtoc::Label& label);

}  // namespace legacyfs::ibm
