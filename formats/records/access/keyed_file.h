#pragma once

#include <mutex>

#include "devices/image/spool.h"
#include "formats/model/options.h"
#include "formats/records/access/key_table.h"
#include "formats/records/access/number_index.h"

namespace legacyfs {

// Any file, seen in the order of a key. The first use scans it; if it is not in that order, its
// records are copied to a temporary file.
class KeyedFile final : public RecordFile, public RecordIndex {
 public:
  KeyedFile(std::shared_ptr<const RecordFile> base, FileInfo info, bool salvage);

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;
  // Duplicate keys, and records too short for theirs.
  std::vector<Error> verify() const override;

  // As `verify`, for records that are to be stored: throws ErrorKind::exists or bad_record.
  void require_unique_keys() const;

  std::optional<Bytes> get(ByteView id) const override;
  void list(ByteView after, const IdVisitor& visit) const override;

  // The records in the order that the medium has.
  const RecordFile& base() const { return *base_; }
  // Throws if that order has a meaning of its own, which storing the file whole would lose.
  void require_sequential_base() const;
  // How many records come before the one with this id there, or before its place if there is none.
  uint64_t position_of(ByteView id) const;

 private:
  struct Order;
  class Cursor;

  const Order& order() const;
  std::optional<size_t> rank_of(ByteView id) const;

  std::shared_ptr<const RecordFile> base_;
  NumberIndex positions_;
  bool salvage_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<Order> order_;
};

Collation collation_of(const FileInfo& file);

// What key= says, if it is given.
std::optional<Field> given_key(const Options& options);

// `info` with the keys and the order that key=, altkey= and collate= give. A file's own key stays.
FileInfo with_keys(FileInfo info, const Options& options);

// OFFSET:LENGTH. Throws ErrorKind::usage.
Field parse_key(const std::string& text);

}  // namespace legacyfs
