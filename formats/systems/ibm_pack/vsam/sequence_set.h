#pragma once

#include <mutex>

#include "formats/records/access/bucket_file.h"
#include "formats/systems/ibm_pack/vsam/component.h"
#include "formats/systems/ibm_pack/vsam/index_record.h"

namespace legacyfs::ibm::vsam {

// The control areas of a key-sequenced cluster in key order, as far as its index can be followed.
struct Areas {
  struct Area {
    uint64_t index_rba;
    uint64_t base;
    uint64_t next;
    std::string last_separator;
    size_t entries;
    size_t pointers;
  };

  Component index;
  std::vector<Area> in_key_order;
  size_t longest_separator = 0;
  std::optional<Error> damage;  // that ended them

  // Along the chain of the sequence set. The last of several key ranges may have a highest key.
  static Areas along_chain(Component index, uint64_t first_rba, bool has_key_ranges);
  // For an imbedded sequence set without its catalog, whose chain has addresses that only the
  // catalog explains. `index` has a record for each area, in the order of the tracks.
  static Areas sorted(Component index, size_t count);
};

// The intervals of such a cluster. Only a few bytes for each area stay in memory.
class SequenceSet final : public Buckets {
 public:
  SequenceSet(Areas areas, Component data);

  size_t count() const override { return ends_.empty() ? 0 : ends_.back(); }
  size_t find(ByteView key) const override;
  Bucket read(size_t number) const override;
  const std::optional<Error>& damage() const override { return areas_.damage; }

  std::string separator(size_t number) const;
  size_t longest_separator() const { return areas_.longest_separator; }

 private:
  using Located = std::pair<std::shared_ptr<const IndexRecord>, const IndexRecord::Entry*>;

  std::shared_ptr<const IndexRecord> record_of(size_t area) const;
  Located locate(size_t number) const;

  Areas areas_;
  Component data_;
  std::vector<size_t> ends_;  // the intervals up to the end of each area
  mutable std::mutex mutex_;
  mutable std::pair<size_t, std::shared_ptr<const IndexRecord>> latest_;
};

}  // namespace legacyfs::ibm::vsam
