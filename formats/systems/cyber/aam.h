#pragma once

#include "formats/systems/cyber/logical_record.h"

// Advanced Access Methods files: a statistics table, and then blocks of 64k - 1 or 64k - 2 words,
// each a logical record. Only the record header of the actual-key organisation has a known layout.
namespace legacyfs::cyber {

bool looks_like_aam_file(std::span<const LogicalRecord> records);

// The records of an actual-key file, and the blocks of any other.
std::shared_ptr<RecordFile> open_aam_file(std::span<const LogicalRecord> records,
                                          const Options& options);

inline Bytes aam_block(const LogicalRecord& record) {
  const auto image = record.image();
  return image->read(0, image->size());
}

}  // namespace legacyfs::cyber
