#pragma once

#include "formats/copybook/items/picture.h"

namespace legacyfs::cobol {

// The items of a record with their sizes and offsets, their counters, and names that differ from
// their neighbours'. `file` is the name of its FD, or empty. Throws ErrorKind::usage.
DataItem place_record(Entry record, const std::string& file, const PictureRules& rules);

}  // namespace legacyfs::cobol
