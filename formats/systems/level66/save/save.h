#pragma once

#include "formats/model/volume.h"
#include "formats/records/blocking/block_source.h"
#include "formats/text/words.h"

// A save of the GCOS file system: catalogs, and then the llinks of each file, in one GFRC tape
// file.
namespace legacyfs::level66 {

// A later reel has no signature, but may start among the contents.
bool is_save(std::span<const Bytes> first_blocks, Recording recording, bool is_later_reel);

// Users, their catalogs and their files. The tape is read when the directory is first listed.
std::shared_ptr<Directory> open_save(std::shared_ptr<const BlockSource> blocks,
                                     Recording recording);

}  // namespace legacyfs::level66
