#pragma once

#include "formats/labels/tape/spliced_tape.h"
#include "formats/systems/level66/gfrc/file.h"
#include "formats/systems/level66/gfrc/labels.h"

namespace legacyfs::level66 {

// A file on a GFRC tape.
struct GfrcEntry final : SplicedEntry {
  std::shared_ptr<GfrcFile> open_gfrc(Options options) const;
  std::shared_ptr<RecordFile> open_file(const Options& options) override;
  std::shared_ptr<Directory> open_beside() override;
  bool may_hold_archive() const override { return !save; }

  Recording recording = Recording::seven_track;  // that of the labels, if there are any
  std::optional<Recording> save;                 // set if it is one
};

// Both move past the file. `reader` stands after the header, or at the first block.
std::shared_ptr<GfrcEntry> read_labeled_file(TapeReader& reader, const std::shared_ptr<Tape>& reel,
                                             const GfrcLabel& header);
std::shared_ptr<GfrcEntry> read_unlabeled_file(TapeReader& reader,
                                               const std::shared_ptr<Tape>& reel);

}  // namespace legacyfs::level66
