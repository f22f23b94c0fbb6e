#pragma once

#include "devices/medium.h"
#include "formats/labels/tape/tape_blocks.h"
#include "formats/model/volume.h"

namespace legacyfs {

// A file, or the part of it that is on one reel, as any kind of label describes it.
struct FilePart {
  static constexpr uint64_t unlabeled = 0;

  std::string name;
  uint64_t sequence = 0;  // the file's place in its set, from 1; 0 if the labels give none
  uint64_t section = 1;   // the part's place in its file, from 1, or `unlabeled`
  std::string first_reel;
  bool continues = false;
  std::string next_reel;          // if the trailer names it
  bool follows_any_reel = false;  // the header says that the trailer before it names another
  bool is_past_end = false;       // found by salvage
  TapeExtent data;
  uint64_t blocks = 0;
  std::optional<Timestamp> created;
  std::string layout;  // in words, if parts that differ in it cannot be one file
};

// A reel, or a diskette. Serials are in Latin-1, and empty where they are unknown.
struct ReelOfSet {
  std::shared_ptr<const Tape> tape;
  std::string serial;
  std::string set;  // if the labels name the whole set, and not just each file's first reel
  std::vector<FilePart> parts;
  // Given in place of `tape`. Any file of a diskette may go on, and not just the last.
  std::string diskette_path;

  bool is_diskette() const { return !diskette_path.empty(); }
};

struct JoinedFile {
  struct Place {
    size_t reel, part;  // in the order given

    auto operator<=>(const Place&) const = default;
  };

  std::vector<Place> parts;         // those at hand
  std::vector<TapeExtent> extents;  // their data; a missing reel is a fault among them
  uint64_t blocks = 0;
};

struct JoinedSet {
  std::vector<size_t> order;  // of the reels
  std::vector<JoinedFile> files;
};

// Throws ErrorKind::unsupported if one is no tape.
std::vector<std::shared_ptr<Tape>> tapes_of(std::span<const Medium> media);

// Puts reels in order by their labels, and joins the parts of each file. Parts without labels are
// joined in the order given. What concerns no one file is added to `volume`, and so are the ends of
// a reel that is given alone.
// Throws ErrorKind::usage for a reel that is given twice or belongs to another set.
JoinedSet join_reels(std::span<const ReelOfSet> reels, const Options& options, Volume& volume);

}  // namespace legacyfs
