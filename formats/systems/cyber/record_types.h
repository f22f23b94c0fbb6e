#pragma once

#include "formats/model/options.h"
#include "formats/records/blocking/block_source.h"

namespace legacyfs::cyber {

// The records in blocks of characters, by Record Manager's types. No label gives those, so they
// come from rt= and bt=; else text (Z) and W records are told by content, and anything else gives
// its blocks.
std::shared_ptr<RecordFile> open_records(std::shared_ptr<const BlockSource> characters,
                                         const Options& options);

// Appends a Z record. Throws ErrorKind::bad_record for a line that would not come back unchanged.
void append_line(ByteView line, Bytes& characters);

// Whether `open_records` finds Z records, where no option names a type.
bool has_z_records(const BlockSource& characters);

}  // namespace legacyfs::cyber
