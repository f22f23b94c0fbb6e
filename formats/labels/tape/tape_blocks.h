#pragma once

#include "devices/tape/tape.h"
#include "formats/labels/tape/section.h"
#include "formats/records/blocking/block_source.h"

namespace legacyfs {

// The part of a file that is on one reel.
struct TapeExtent {
  std::shared_ptr<const Tape> tape;
  uint64_t begin = 0;
  uint64_t end = 0;
  std::string fault_after;  // what the labels show to be wrong or missing after these blocks
  std::optional<uint64_t> blocks_before = 0;  // on earlier reels; unknown if one is missing
};

// Whether the walk over a file has met damage.
inline bool has_known_damage(const TapeSection& data, std::span<const TapeExtent> extents) {
  return data.has_unreadable || std::ranges::any_of(extents, [](const TapeExtent& own) {
           return !own.fault_after.empty();
         });
}

// The blocks of a file on one or more reels. Marks inside an extent are passed over.
class TapeBlocks final : public BlockSource {
 public:
  explicit TapeBlocks(std::vector<TapeExtent> extents) : extents_(std::move(extents)) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override;

 private:
  std::vector<TapeExtent> extents_;
};

}  // namespace legacyfs
