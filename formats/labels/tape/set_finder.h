#pragma once

#include "formats/labels/tape/reel_ends.h"

// Which reels belong together, among many that nobody has said to be one set.
namespace legacyfs {

struct LoneReel {
  std::string name;  // for messages
  std::shared_ptr<const ReelEnds> ends;
};

struct FoundSets {
  std::vector<std::vector<size_t>> sets;  // each of two reels or more, with its first in front
  std::vector<std::string> doubts;        // why reels that seem to belong together are not joined
};

// Whether the labels show that a reel comes before this one.
bool is_later_reel(const ReelEnds& reel);

// Whether `reel` could come before the later reel. It needs only their first labels.
bool may_come_before(const ReelEnds& reel, const ReelEnds& later);

// Whether both would have the same place in a set.
bool have_same_ends(const ReelEnds& a, const ReelEnds& b);

// The reels are of one system. Where there is a choice that the labels do not settle, none of the
// reels that it concerns is in a set.
FoundSets find_sets(std::span<const LoneReel> reels);

}  // namespace legacyfs
