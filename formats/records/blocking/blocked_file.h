#pragma once

#include "formats/records/blocking/block_source.h"

namespace legacyfs {

// How records lie in a block.
struct BlockLayout {
  RecordFormat format;
  size_t prefix_size = 0;            // bytes before the records of every block
  bool is_caret_padded = false;      // ANSI fills blocks with '^'
  bool has_block_descriptor = true;  // for V
  uint8_t newline = '\n';            // for STREAM
};

// A sequential file in any of the IBM and ANSI record formats.
class BlockedFile final : public RecordFile {
 public:
  BlockedFile(FileInfo info, std::shared_ptr<const BlockSource> source, BlockLayout layout)
      : RecordFile(std::move(info)), source_(std::move(source)), layout_(layout) {}

  BlockedFile(const FileInfo& info, std::shared_ptr<const BlockSource> source)
      : BlockedFile(info, std::move(source), {.format = info.format}) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override;
  const BlockLayout& layout() const { return layout_; }
  const BlockSource& source() const { return *source_; }

 private:
  std::shared_ptr<const BlockSource> source_;
  BlockLayout layout_;
};

// For blocks whose labels give no format: they are cut as recfm= and lrecl= say, or else each is a
// record. Without a `charset`, the first blocks decide between ASCII and EBCDIC.
std::shared_ptr<RecordFile> open_undescribed_file(std::shared_ptr<const BlockSource> source,
                                                  std::shared_ptr<const Charset> charset,
                                                  const Options& options);

// The layout for a format that options describe.
BlockLayout layout_from_options(const FileInfo& info, const Options& options);

}  // namespace legacyfs
