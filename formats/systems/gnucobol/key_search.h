#pragma once

#include "formats/model/key_layout.h"

namespace legacyfs::gnucobol {

// Where the records have a key. The files do not say, so it follows from the keys that they hold.
struct FoundKey {
  KeyLayout layout;
  std::vector<size_t> offsets;  // at which the whole key fits; `layout` has the first
  // In their place, for a key of several parts: the offsets that each of its bytes may come from.
  std::vector<std::vector<size_t>> sources;
  bool fits_all = true;

  static FoundKey at(Field place);
  bool may_be_at(Field place) const;
  // Whether the record has the same key wherever that may be.
  bool is_certain_in(ByteView record) const;
};

class KeySearch {
 public:
  void add(ByteView key, ByteView record);

  uint64_t count() const { return count_; }
  // Whether just one offset fits all so far.
  bool is_settled() const { return std::ranges::count(votes_, count_) == 1; }
  // Nothing if the records do not hold their keys.
  std::optional<FoundKey> result() const;

 private:
  struct Sample {
    Bytes key;
    Bytes record;
  };

  std::optional<FoundKey> find_parts() const;

  uint64_t count_ = 0;
  size_t key_size_ = 0;  // that most keys have
  uint64_t lead_of_size_ = 0;
  std::vector<uint64_t> votes_;  // how many records have their key at each offset
  std::vector<Sample> samples_;  // evenly spread
  size_t sampled_bytes_ = 0;
  uint64_t stride_ = 1;
};

}  // namespace legacyfs::gnucobol
