#pragma once

#include <map>

#include "devices/image/spool.h"
#include "formats/model/record_file.h"

namespace legacyfs {

// Records that are kept apart from any medium.
class SpooledRecords final : public RecordFile {
 public:
  using RecordFile::RecordFile;

  void add(ByteView record) { add(RecordBatch{.records = {record}}); }
  void add(const RecordBatch& batch);
  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;

 private:
  class Cursor;

  Spool batches_;
  std::map<uint64_t, Error> damage_;  // by the offset of its batch
};

// A copy of `file` that reads as it does, with the same numbers and the same damage.
std::shared_ptr<SpooledRecords> spool_records(const RecordFile& file, const FileInfo& info);
inline std::shared_ptr<SpooledRecords> spool_records(const RecordFile& file) {
  return spool_records(file, file.info());
}

}  // namespace legacyfs
