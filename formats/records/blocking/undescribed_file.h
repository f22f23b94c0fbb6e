#pragma once

#include "formats/records/blocking/blocked_file.h"

namespace legacyfs {

// For blocks whose labels give no format: they are cut as recfm=, lrecl=, prefix= and pad= say, or
// else each is a record. `labels` is the code of any labels; without one, the first blocks decide
// between ASCII and EBCDIC.
std::shared_ptr<BlockedFile> open_undescribed_file(std::shared_ptr<const BlockSource> source,
                                                   std::shared_ptr<const Charset> labels,
                                                   const Options& options);

// The layout for a format that options describe.
BlockLayout layout_from_options(const FileInfo& info, const Options& options);

// The same under labels. With ANSI ones, ^ is fill in any format but U.
BlockLayout labeled_layout(const RecordFormat& format, bool is_ansi, const Options& options);

// The serial number of the first block, if `first_blocks` start with 1, or with numbers that follow
// each other.
std::optional<uint64_t> first_serial_in(std::span<const Bytes> first_blocks);

// The layout in which to write `file` again.
// Throws ErrorKind::not_permitted if its blocks have a prefix other than their number.
BlockLayout layout_for_rewriting(const BlockedFile& file);

}  // namespace legacyfs
