#pragma once

#include "formats/model/new_file.h"
#include "formats/systems/ibm_pack/pack.h"

// The format 1 of a data set that is made or changed.
namespace legacyfs::ibm {

// Without an address or extents.
vtoc::Label new_label(const Pack& pack, const NewFile& file, uint64_t organization);
void set_format(vtoc::Label& label, const RecordFormat& format);
// On systems that keep a date of last use: moves it, and marks the data set for the next backup.
void note_change(vtoc::Label& label, Timestamp now);

// Whether we made the label, and let the system add only a track at a time, as release 1.0.0 did.
bool has_scant_secondary(const vtoc::Label& label);
void set_secondary(vtoc::Label& label, const TrackGeometry& geometry);

}  // namespace legacyfs::ibm
