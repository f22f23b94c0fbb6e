#pragma once

#include <functional>

#include "formats/model/record_file.h"

// Records one at a time. An id is a record's key, or in a file without one its number from 1.
namespace legacyfs {

Bytes id_of_number(uint64_t number);
uint64_t number_of_id(ByteView id);

// Returns false to stop.
using IdVisitor = std::function<bool(ByteView id)>;

// Thread-safe. The functions throw the damage that they meet.
class RecordIndex {
 public:
  virtual ~RecordIndex() = default;

  virtual std::optional<Bytes> get(ByteView id) const = 0;
  // The live records in the file's order: those after `after`, or all if that is empty.
  virtual void list(ByteView after, const IdVisitor& visit) const = 0;
  // In a file whose records had numbers for names in release 1.0.0: the live one that had this.
  virtual std::optional<Bytes> get_by_former_number(uint64_t /*number*/) const {
    return std::nullopt;
  }
};

// A file whose organisation finds and changes single records. Changes run within a change of the
// image, and each refuses with the reason unless the organisation allows it. Records fit the file's
// format and hold their own key; `insert` is given an id that is free, the others one that is live.
class RecordStore : public RecordIndex {
 public:
  virtual void insert(ByteView id, ByteView record);
  virtual void rewrite(ByteView id, ByteView record);
  virtual void erase(ByteView id);
  // Runs many of those, whose writes may wait for the last.
  virtual void in_bulk(const std::function<void()>& changes) { changes(); }
};

// The second record of a key has the id of the first, with a count of those before it behind.
constexpr size_t id_count_size = 4;
// Room for any id. One without a count is filled with zeros.
inline size_t fixed_id_size(const FileInfo& file) {
  return file.key_size() > 0 ? file.key_size() + id_count_size : sizeof(uint64_t);
}
Bytes id_of_fixed_id(ByteView filled, const FileInfo& file);
Bytes id_of_key(ByteView key, uint64_t earlier);
uint64_t earlier_of_id(ByteView id, size_t key_size);

// The bytes of a key; zeros stand for those that a short record lacks.
Bytes key_in(ByteView record, Field key);

// Calls `visit` with the id of each record, in a scan from the start. Throws any damage.
void for_each_id(const RecordFile& file,
                 const std::function<void(ByteView id, ByteView record)>& visit);

// "1-3,7" for the numbers of a relative file's records, and back.
std::string describe_numbers(const RecordFile& file);
std::vector<std::pair<uint64_t, uint64_t>> parse_numbers(std::string_view ranges);

}  // namespace legacyfs
