#pragma once

#include <mutex>

#include "formats/labels/tape/spliced_tape.h"

namespace legacyfs::burroughs {

// A file under any kind of label. Its format is that of HDR2, or of the options, or the one that
// its record count implies; failing those, each block is a record.
class LabeledFile : public SplicedEntry {
 public:
  std::shared_ptr<RecordFile> open_file(const Options& options) override;
  std::shared_ptr<Directory> open_directory(const Options& options) override;

  std::shared_ptr<const CodePage> code;
  std::optional<RecordFormat> format;  // of HDR2
  bool is_backup = false;
  bool is_loadmp = false;
  uint64_t record_count = 0;  // of the ending label on its own reel; 0 if that has none
  uint64_t record_modulus = 1;

 private:
  FileInfo describe(const Options& options);
  // 0 if the counts imply none. This reads the whole file.
  size_t find_record_size() const;

  std::once_flag has_record_size_;
  size_t record_size_ = 0;
};

// A B5500 source library, as its modules. Null if `file` is none.
std::shared_ptr<Directory> open_cast_library(const LabeledFile& file);

}  // namespace legacyfs::burroughs
