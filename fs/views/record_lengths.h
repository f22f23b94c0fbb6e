#pragma once

#include "formats/model/record_file.h"

namespace legacyfs {

// What the raw view leaves out: the lengths of a file's records.
struct RecordLengths {
  struct Run {
    size_t length;
    uint64_t count;
  };

  uint64_t bytes = 0;
  std::vector<Run> runs;  // none if there were too many to list

  // "800*12,40", or "irregular:BYTES" where that list would not fit in an attribute.
  static std::string describe(const RecordFile& file);
  // The reverse. Nothing for any other text.
  static std::optional<RecordLengths> parse(std::string_view text);
};

}  // namespace legacyfs
