#pragma once

#include "devices/image/spool.h"
#include "formats/model/record_file.h"

namespace legacyfs {

// Records that are kept apart from any medium.
class SpooledRecords final : public RecordFile {
 public:
  using RecordFile::RecordFile;

  void add(ByteView record);
  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;

 private:
  Spool bytes_;  // each record behind its size
};

}  // namespace legacyfs
