#pragma once

#include "fs/tree/file.h"

namespace legacyfs {

struct ExportedTable {
  std::string name;
  uint64_t rows;
};

struct ExportSummary {
  uint64_t records = 0;
  std::vector<ExportedTable> tables;
};

// `share` runs from 0 to 1.
using ExportProgress = std::function<void(double share, uint64_t records)>;

// Writes the fields of `file`, by its copybook, to a SQLite file that appears at `path` whole or
// not at all. Damage is thrown, unless the file has the option `salvage`. `progress` may be empty,
// which spares a count of the records.
ExportSummary export_to_sqlite(File& file, const std::string& path, bool may_replace,
                               const ExportProgress& progress);

}  // namespace legacyfs
