#pragma once

#include "formats/systems/gcos6/intervals.h"

// What the reader and the loader of indexed files share.
namespace legacyfs::gcos6 {

// A record's header ends with the address of the next in key order: its interval times 256, plus
// its line. A link record, which opens each data interval, is such a header alone.
constexpr size_t chained_header_size = 8;
constexpr Field next_record{4, 4};

inline Bytes chained_record(ByteView data, uint64_t next) {
  Bytes record(chained_header_size);
  write_be(record, record_length, chained_header_size + data.size());
  write_be(record, next_record, next);
  append(record, data);
  return record;
}

// Index intervals. Coarse ones have zeros in the first two fields; an entry is a key and a number.
constexpr Field inventory_offset{8, 2};
constexpr Field entry_count{10, 2};
constexpr Field next_inventory{8, 4};
constexpr size_t index_header_size = 12;
constexpr size_t pointer_size = 4;

// Whether we made its index with the lowest key of the next interval in each fine entry.
inline bool has_keys_of_next_intervals(const File& file) {
  return file.directory().disk()->version() >= 2;
}

// The two portions may each hold a field, with zero in the other.
inline uint64_t shared_information(const File& data, const std::optional<File>& index,
                                   Field field) {
  return data.information(field) != 0 || !index ? data.information(field)
                                                : index->information(field);
}

}  // namespace legacyfs::gcos6
