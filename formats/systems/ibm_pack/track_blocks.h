#pragma once

#include "formats/records/blocking/block_source.h"
#include "formats/systems/ibm_pack/data_set.h"

namespace legacyfs::ibm {

// A stretch of a data set on one pack.
struct Stretch {
  enum class End {
    end_of_file,  // which must be there
    last_block,   // or an end of file, or the end of the tracks
    last_track,   // ends of file are passed over
  };

  std::shared_ptr<const DataSet> data_set;  // null for a volume that is missing
  uint64_t first = 1;                       // a TTR
  End end = End::end_of_file;
  uint64_t last_block = UINT64_MAX;
  std::string fault_if_unclosed;  // reported unless an end of file is met
};

// The blocks of a data set or of a member.
class TrackBlocks final : public BlockSource {
 public:
  explicit TrackBlocks(std::vector<Stretch> stretches, bool with_keys = false)
      : stretches_(std::move(stretches)), with_keys_(with_keys) {}

  // A bookmark holds the stretch, and the distance of the TTR from its first.
  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override;

 private:
  std::vector<Stretch> stretches_;
  bool with_keys_;
};

}  // namespace legacyfs::ibm
