#pragma once

#include "formats/systems/ibm_pack/vsam/component.h"

// The records of a catalog's low key range. Each fills an interval, and others name it by that
// one's number.
namespace legacyfs::ibm::vsam {

enum class RecordType : uint8_t {
  cluster = 0xC3,
  data = 0xC4,
  extension = 0xC5,
  alternate_index = 0xC7,
  index = 0xC9,
};

// What a record has any number of, in itself or in extension records.
enum class Group : uint8_t { statistics = 1, association = 2, volume = 3 };

class CatalogRecords {
 public:
  static constexpr size_t interval_size = 512;

  // The first intervals, which describe where the rest are.
  explicit CatalogRecords(std::vector<Bytes> first) : first_(std::move(first)) {}
  void go_on_in(Component data) { data_ = std::move(data); }

  // These throw ErrorKind::damaged, with the interval.

  // Up to the first interval that was never used. The catalog's own statistics are stale.
  uint64_t count() const;
  Bytes read(uint64_t interval) const;
  Bytes read(uint64_t interval, RecordType type) const;
  // Each runs on to the end of its record.
  std::vector<Bytes> groups(uint64_t interval, Group group) const;
  // The intervals of the records of that type which the one at `interval` is associated with.
  std::vector<uint64_t> associates(uint64_t interval, RecordType type) const;

  static RecordType type_of(ByteView record) { return RecordType{byte_at(record, 44)}; }

 private:
  struct Search;

  void search(uint64_t interval, std::optional<uint8_t> sequence, Search& state) const;

  std::vector<Bytes> first_;
  Component data_;
};

}  // namespace legacyfs::ibm::vsam
