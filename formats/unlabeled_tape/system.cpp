#include "formats/unlabeled_tape/system.h"

#include "formats/blocking/blocked_file.h"
#include "formats/tape/section.h"
#include "formats/tape/tape_blocks.h"

namespace legacyfs {
namespace {

class UnlabeledEntry final : public Entry {
 public:
  UnlabeledEntry(std::shared_ptr<const Tape> tape, TapeSection section)
      : tape_(std::move(tape)), section_(section) {}

  std::string name() const override { return ""; }
  Attributes attributes() const override { return {{"blocks", std::to_string(section_.blocks)}}; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const std::vector<TapeExtent> extents = {{tape_, section_.begin, section_.end}};
    return open_undescribed_file(std::make_shared<TapeBlocks>(extents), nullptr, options);
  }

 private:
  std::shared_ptr<const Tape> tape_;
  TapeSection section_;
};

// Two marks end a tape, but are also what an empty file looks like. It was a file if a sound one
// follows at once: a newer recording leaves the older one starting in mid-block.
bool is_sound_file_next(TapeReader& reader) {
  const TapeSection next = survey_section(reader);
  reader.seek(next.begin);
  return next.blocks > 0 && next.is_closed && !next.has_unreadable;
}

void add_reel(const std::shared_ptr<Tape>& tape, bool salvage, Listing& listing, Volume& volume) {
  const auto reader = tape->reader();
  if (peek(*reader) == TapeItem::Kind::mark)
    reader->skip();  // DOS writes one before the first file
  for (;;) {
    const TapeSection section = survey_section(*reader);
    if (section.is_empty() && !is_sound_file_next(*reader)) break;
    listing.add(std::make_shared<UnlabeledEntry>(tape, section));
    if (!section.is_closed) {
      volume.oddities.emplace_back("the last file has no closing mark, so it may be cut short");
    }
  }
  if (!skip_marks(*reader)) return;
  volume.oddities.push_back(describe_remains(reader->position()));
  while (salvage && skip_marks(*reader)) {
    const TapeSection section = survey_section(*reader);
    if (section.blocks > 0) listing.add(std::make_shared<UnlabeledEntry>(tape, section));
  }
}

Bid bid(const Medium& medium, const Options&) {
  if (!medium.tape) return {Score::none, "no tape"};
  return {Score::fallback, "it is a tape without labels of a known kind"};
}

Volume open(std::span<const Medium> media, const Options& options) {
  Volume volume;
  Listing listing;
  for (const Medium& medium : media) {
    add_reel(medium.require_tape(), options.has("salvage"), listing, volume);
  }
  if (listing.entries.empty() && !volume.oddities.empty()) {
    fail(ErrorKind::unsupported, "the tape has no file: {}", volume.oddities.front());
  }
  volume.root = std::make_shared<ListedDirectory>(std::move(listing));
  return volume;
}

}  // namespace

const System unlabeled_tape_system{
    .name = "unlabeled-tape",
    .reads = "any tape, as files between marks; records as recfm= and lrecl= say",
    .evidence = "real media",
    .bid = bid,
    .open = open,
    .joins_sets = true,
};

}  // namespace legacyfs
