#pragma once

#include <mutex>

#include "formats/records/access/record_access.h"

namespace legacyfs {

// Finds the records of any file by number, through checkpoints from one scan at the first use.
class NumberIndex final : public RecordIndex {
 public:
  // Past damage, positions would be guesses, so they need `salvage`.
  NumberIndex(std::shared_ptr<const RecordFile> file, bool salvage)
      : file_(std::move(file)), salvage_(salvage) {}

  std::optional<Bytes> get(ByteView id) const override;
  void list(ByteView after, const IdVisitor& visit) const override;
  // As `list`, with the records.
  void visit_after(uint64_t after,
                   const std::function<bool(uint64_t number, ByteView record)>& visit) const;

 private:
  struct Checkpoint {
    uint64_t number_before;
    Bookmark bookmark;
  };

  const std::vector<Checkpoint>& checkpoints() const;

  std::shared_ptr<const RecordFile> file_;
  bool salvage_;
  mutable std::mutex mutex_;
  mutable std::vector<Checkpoint> checkpoints_;
};

}  // namespace legacyfs
