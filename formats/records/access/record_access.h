#pragma once

#include <functional>

#include "formats/model/record_file.h"

// Records one at a time. An id is a record's key, or in a file without one its number from 1.
namespace legacyfs {

Bytes id_of_number(uint64_t number);
uint64_t number_of_id(ByteView id);

// Returns false to stop.
using IdVisitor = std::function<bool(ByteView id)>;

// Thread-safe. Both functions throw the damage that they meet.
class RecordIndex {
 public:
  virtual ~RecordIndex() = default;

  virtual std::optional<Bytes> get(ByteView id) const = 0;
  // The live records in the file's order: those after `after`, or all if that is empty.
  virtual void list(ByteView after, const IdVisitor& visit) const = 0;
};

// A file whose organisation finds and changes single records. Changes run within a change of the
// image, and each refuses with the reason unless the organisation allows it. Records fit the file's
// format and hold their own key; `insert` is given an id that is free, the others one that is live.
class RecordStore : public RecordIndex {
 public:
  virtual void insert(ByteView id, ByteView record);
  virtual void rewrite(ByteView id, ByteView record);
  virtual void erase(ByteView id);
};

// The bytes of a key; zeros stand for those that a short record lacks.
Bytes key_in(ByteView record, Field key);

// Calls `visit` with the id of each record, in a scan from the start. Throws any damage.
void for_each_id(const RecordFile& file,
                 const std::function<void(ByteView id, ByteView record)>& visit);

// "1-3,7" for the numbers of a relative file's records, and back.
std::string describe_numbers(const RecordFile& file);
std::vector<std::pair<uint64_t, uint64_t>> parse_numbers(std::string_view ranges);

}  // namespace legacyfs
