#pragma once

#include "formats/labels/tape/reel_set.h"

namespace legacyfs {

// A part that may have a neighbour on another reel.
struct LooseEnd {
  size_t index;  // among the parts of its reel
  FilePart part;
  std::string serial;  // of its reel

  // Empty if the labels do not say.
  std::string first_reel() const;
};

// All that ties a reel to the others of its set. It does not keep the image open.
struct ReelEnds {
  explicit ReelEnds(const ReelOfSet& reel);

  std::string serial;
  std::string set;
  bool is_diskette;
  std::vector<LooseEnd> starts;  // the first part of a reel; every later part on a diskette
  std::vector<LooseEnd> unfinished;
  uint64_t last_sequence = 0;
};

// Whether both are known, and are not the same.
bool serials_differ(const std::string& a, const std::string& b);
bool dates_differ(const LooseEnd& a, const LooseEnd& b);

// How many parts after `last` the part `first` comes in its file; 0 if it is no later part of it.
uint64_t distance_in_file(const LooseEnd& last, const LooseEnd& first);

// Why the labels say that `first` is from another recording; empty if they do not.
std::string other_recording(const LooseEnd& last, const LooseEnd& first);

}  // namespace legacyfs
