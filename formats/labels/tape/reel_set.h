#pragma once

#include "formats/labels/tape/reel.h"

namespace legacyfs {

// A file of a set of reels, with its parts joined.
struct SetFile {
  ReelFile first;                   // the first part that is at hand
  std::vector<TapeExtent> extents;  // a missing reel is a fault among them
  uint64_t blocks = 0;
  size_t first_reel = 0;

  static SetFile alone(std::shared_ptr<const Tape> tape, ReelFile file);
};

// Sorts `reels` into the order of their set, and moves their files out of them.
// Throws ErrorKind::usage for a reel that is given twice or belongs to another set.
std::vector<SetFile> join_reels(std::vector<Reel>& reels);

}  // namespace legacyfs
