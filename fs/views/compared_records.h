#pragma once

#include "devices/image/spool.h"
#include "formats/copybook/layout.h"

namespace legacyfs {

// One version of a file, as the jsonl view shows it and as it does not. Records count from 0.
class ComparedRecords {
 public:
  // A hash for each field in turn, of its place and its value.
  using Values = std::vector<size_t>;
  static bool is_number(size_t value) { return (value & 1) != 0; }

  ComparedRecords(const cobol::Layout& layout, const RecordFile& file);

  size_t size() const { return rows_.size(); }
  Bytes record(size_t i) const { return bytes_.read(ends_[i], ends_[i + 1] - ends_[i]); }
  Values values(size_t i) const;
  // The sum of its values.
  size_t shown(size_t i) const { return rows_[i].shown; }
  // A hash of its fillers, and of any other bytes that no value gives back. 0 if they are blank.
  size_t unshown(size_t i) const { return rows_[i].unshown; }
  // False if those bytes are the same in all of several records of its type, or blank in the only
  // one.
  bool has_own_filler(size_t i) const;

 private:
  struct Row {
    const cobol::DataItem* type;
    size_t shown;
    size_t unshown;
  };
  struct Fillers {
    size_t first = 0;
    size_t records = 0;
    bool vary = false;
  };

  const cobol::Layout& layout_;
  Spool bytes_;
  std::vector<uint64_t> ends_ = {0};
  std::vector<Row> rows_;
  std::map<const cobol::DataItem*, Fillers> fillers_;
};

}  // namespace legacyfs
