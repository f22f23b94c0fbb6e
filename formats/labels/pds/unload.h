#pragma once

#include "formats/model/volume.h"

namespace legacyfs {

// What IBM's IEBCOPY makes of a partitioned data set, to put it on tape or send it.
bool is_iebcopy_unload(ByteView first_record);
std::shared_ptr<Directory> open_iebcopy_unload(std::shared_ptr<const RecordFile> file);

}  // namespace legacyfs
