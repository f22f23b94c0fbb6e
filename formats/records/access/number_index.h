#pragma once

#include "formats/records/access/record_access.h"

namespace legacyfs {

// Finds the records of any file by number, through checkpoints from one scan.
class NumberIndex final : public RecordIndex {
 public:
  // `file` must outlive it. Past damage, positions would be guesses, so they need `salvage`.
  NumberIndex(const RecordFile& file, bool salvage);

  std::optional<Bytes> get(ByteView id) const override;
  void list(ByteView after, const IdVisitor& visit) const override;

 private:
  struct Checkpoint {
    uint64_t number_before;
    Bookmark bookmark;
  };

  void visit_after(uint64_t after,
                   const std::function<bool(uint64_t number, ByteView record)>& visit) const;

  const RecordFile& file_;
  bool salvage_;
  std::vector<Checkpoint> checkpoints_;
};

}  // namespace legacyfs
