#pragma once

#include "formats/labels/tape/spliced_tape.h"
#include "formats/systems/level66/series2000/blocking.h"

namespace legacyfs::series2000 {

// A file, or its part on one reel.
struct TapeFile final : SplicedEntry {
  std::shared_ptr<RecordFile> open_file(const Options& options) override;
  // Whether the trailer's count is right depends on the banners.
  bool is_known_damaged() const override { return data.has_unreadable || !data.is_closed; }

  Blocking blocking(const Options& options) const;
  // Throws if some of its blocks have banners that one banner for all would lose.
  void require_one_banner(const Blocking& own) const;

  Census census;  // of this part

 private:
  std::vector<const TapeFile*> parts() const;
};

}  // namespace legacyfs::series2000
