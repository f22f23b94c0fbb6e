#pragma once

#include "formats/records/access/number_index.h"

namespace legacyfs {

// The records of an interval, of a track or of any other unit that an index leads to.
struct Bucket {
  std::vector<ByteView> records;

  // Returns a view that lasts as long as the bucket.
  ByteView keep(Bytes bytes) { return storage_.emplace_back(std::move(bytes)); }

 private:
  std::vector<Bytes> storage_;
};

// Buckets in the order of their keys, numbered from 0. Thread-safe.
class Buckets {
 public:
  virtual ~Buckets() = default;

  virtual size_t count() const = 0;
  // The only one that could hold the key, or `count`.
  virtual size_t find(ByteView key) const = 0;
  // Throws ErrorKind::damaged, with the place.
  virtual Bucket read(size_t number) const = 0;
  // Why further buckets may be missing.
  virtual const std::optional<Error>& damage() const = 0;
};

// A keyed file that is read through its own index. Without a key in its `info` it has no store,
// and only scans.
class BucketFile : public RecordFile, public RecordStore {
 public:
  // What release 1.0.0 numbered: records or blocks that have a record's key, and end as it does.
  struct Former {
    std::shared_ptr<const RecordFile> file;  // may be null
    Field key{};
  };

  BucketFile(FileInfo info, std::shared_ptr<const Buckets> buckets, Former former);

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;
  RecordStore* store() override { return info().key ? this : nullptr; }
  // Records that a lookup would miss.
  std::vector<Error> verify() const override;

  std::optional<Bytes> get(ByteView id) const override;
  void list(ByteView after, const IdVisitor& visit) const override;
  std::optional<Bytes> get_by_former_number(uint64_t number) const override;

 private:
  std::shared_ptr<const Buckets> buckets_;
  Former former_;
  NumberIndex former_numbers_;
};

}  // namespace legacyfs
