#pragma once

#include "formats/records/access/record_access.h"

namespace legacyfs {

// A relative file: numbered slots, found by arithmetic, each empty or holding a record.
class SlotFile : public RecordFile, public RecordStore {
 public:
  using RecordFile::RecordFile;

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const final;
  RecordStore* store() final { return this; }
  std::optional<Bytes> get(ByteView id) const final;
  void list(ByteView after, const IdVisitor& visit) const final;
  void insert(ByteView id, ByteView record) final { write_slot(number_of_id(id), record); }
  void rewrite(ByteView id, ByteView record) final { write_slot(number_of_id(id), record); }
  void erase(ByteView id) final { empty_slot(number_of_id(id)); }

 protected:
  // Slots count from 1.
  virtual uint64_t slots() const = 0;
  // Nothing for an empty one. Throws ErrorKind::damaged.
  virtual std::optional<Bytes> read_slot(uint64_t number) const = 0;
  // The number may lie past the last slot.
  virtual void write_slot(uint64_t number, ByteView record) {
    RecordStore::rewrite(id_of_number(number), record);
  }
  virtual void empty_slot(uint64_t number) { RecordStore::erase(id_of_number(number)); }

 private:
  class Cursor;
};

}  // namespace legacyfs
