#pragma once

#include "formats/model/volume.h"
#include "formats/records/blocking/block_source.h"
#include "formats/text/words.h"

// A save of the GCOS file system: catalogs, and then the llinks of each file, in one GFRC tape
// file.
namespace legacyfs::level66 {

// The recording of a save, also of one whose first blocks are damaged or on a reel that is missing.
// Nothing for another file.
std::optional<Recording> probe_save(const BlockSource& blocks);
// For records of packed words, each behind its control word.
bool are_records_of_save(const RecordFile& records);

// Users, their catalogs and their files. The tape is read when the directory is first listed.
std::shared_ptr<Directory> open_save(std::shared_ptr<const BlockSource> blocks,
                                     Recording recording);

}  // namespace legacyfs::level66
