#pragma once

#include "devices/image/image_file.h"
#include "formats/records/indexed/placed_file.h"

// The index of C-ISAM, which Micro Focus took over with other sizes. It is read for its key
// descriptions, and to be compared with the records.
namespace legacyfs::isam {

struct Key {
  KeyLayout layout;
  uint64_t root = 0;
  uint8_t compression = 0;
  bool is_ordered_by_bytes_only = false;  // it has a numeric part whose order is not known
};

struct Index {
  std::shared_ptr<const ImageFile> file;
  size_t node_size = 0;
  size_t pointer_size = 0;
  bool counts_nodes = false;  // a pointer to a node is its number from 1, and not its offset
  size_t prefix_size = 0;     // before the count of a node's used bytes
  size_t first_entry = 0;
  size_t level_from_end = 0;
  size_t compression_count_size = 1;
  std::optional<size_t> occurrence_size;  // after a key that may repeat, where it is known
  std::vector<Key> keys;                  // the prime key is first

  // Throws ErrorKind::damaged.
  Bytes read_node(uint64_t pointer) const;
};

using KeyParser = std::function<Key(ByteView block)>;

// Follows the chain of key descriptions. Throws ErrorKind::damaged unless there are `count` keys,
// all within records of that length.
std::vector<Key> read_keys(const Index& index, uint64_t first_node, size_t count,
                           size_t record_size, const KeyParser& parse);

// A key in the form that the two share. `read_type` is given each part and its type.
Key parse_key_block(const Index& index, ByteView block,
                    const std::function<void(Key&, KeyPart&, uint8_t type)>& read_type);

// Whether the first entries of the prime key lead to records, and none has the key of its entry.
bool contradicts_records(const Index& index, const PlacedRecords& records);

// A fault for each key whose entries are not those of the records.
std::vector<Error> compare_with_records(const Index& index, const PlacedRecords& records);

// Gives `info` the alternate keys, and the details and notes of all.
void add_keys(FileInfo& info, std::span<const Key> keys);

}  // namespace legacyfs::isam
