#pragma once

#include "formats/records/access/record_access.h"

namespace legacyfs {

// Changes `store`, which has the records of `file`, into `wanted` by inserts, rewrites and deletes.
// Keyed records must come in the file's order. Numbered records keep their numbers, or take those
// that `wanted` has; where that cannot be, or it is unclear which is which, it throws before it
// changes anything.
void apply_differences(const RecordFile& file, RecordStore& store, const RecordFile& wanted);

struct SameStart {
  uint64_t records;
  bool has_more;
};
// Nothing unless `wanted` starts with all the records of `old`, and `old` has no damage.
std::optional<SameStart> starts_with_records(const RecordFile& wanted, const RecordFile& old);

}  // namespace legacyfs
