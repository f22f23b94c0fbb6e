#pragma once

#include "formats/model/options.h"
#include "formats/records/blocking/block_source.h"
#include "formats/systems/diskette/index_cylinder.h"

namespace legacyfs::diskette {

// How a label says that records lie in sectors.
struct FileLayout {
  RecordFormat format;
  size_t sectors_per_block;
  bool is_spanned;  // records run on from block to block

  static FileLayout of(const Slot& slot, size_t sector_size, const Options& options);
};

// What one diskette has of a file, or else a diskette that is missing.
struct Part {
  std::shared_ptr<const Diskette> diskette;
  size_t slot_index = 0;
  std::string missing;

  const Slot& slot() const { return diskette->slots()[slot_index]; }
  // Nothing if the label gives none within its extent.
  std::optional<uint64_t> end_of_data() const;
};

// A block for each of the label's, or for each record that is spanned or variable. Throws
// ErrorKind::damaged if a label gives no extent.
std::shared_ptr<BlockSource> blocks_of(std::span<const Part> parts, const FileLayout& layout,
                                       const Options& options);

// Whether every block is one of OS/3's variable records, and then zeros.
bool holds_variable_records(const BlockSource& blocks);

}  // namespace legacyfs::diskette
