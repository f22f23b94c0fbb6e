#pragma once

#include "devices/base/bytes.h"

namespace legacyfs::ibm::vsam {

// In the header of an index record: the RBA of the area that it describes.
constexpr Field index_base{4, 4};

// A record of the sequence set, the lowest level of an index: the intervals of one control area.
struct IndexRecord {
  struct Entry {
    std::string separator;
    // Its pointers. A spanned record has several.
    size_t first;
    size_t count;
  };

  uint64_t base = 0;  // the RBA of the area
  uint64_t next = 0;  // in the index: the RBA of the record with the next higher keys, or 0
  std::vector<Entry> entries;  // in key order; never empty
  std::vector<uint32_t>
      pointers;  // intervals from `base`: those of the entries, then the free ones

  // Throws ErrorKind::damaged.
  static IndexRecord parse(ByteView interval);
};

// A record belongs to the first entry whose separator takes its key. The empty one takes all.
inline bool takes(std::string_view separator, std::string_view key) {
  return key.substr(0, separator.size()) <= separator;
}

// Whether `higher` takes some key that `lower` does not.
inline bool is_before(std::string_view lower, std::string_view higher) {
  const size_t common = std::min(lower.size(), higher.size());
  const int order = lower.substr(0, common).compare(higher.substr(0, common));
  return order != 0 ? order < 0 : lower.size() > higher.size();
}

}  // namespace legacyfs::ibm::vsam
