#pragma once

#include <functional>

#include "formats/records/indexed/description.h"

namespace legacyfs {

// The records of an indexed file as they are stored, each at a place that an index can name.
struct PlacedRecords {
  // The `numbers` of its batches are the places.
  std::shared_ptr<const RecordFile> file;
  // Nothing if no live record is there. Throws ErrorKind::damaged.
  std::function<std::optional<Bytes>(uint64_t place)> read;
};

// Those records in the order of a prime key, and by its values. The order comes from the records
// and not from an index, which may be stale: the first use scans them and keeps their keys.
std::shared_ptr<RecordFile> open_in_key_order(PlacedRecords records, FileInfo info,
                                              const KeyLayout& prime, const Options& options);

}  // namespace legacyfs
