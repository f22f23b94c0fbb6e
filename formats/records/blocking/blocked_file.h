#pragma once

#include "formats/records/blocking/block_source.h"

namespace legacyfs {

// Honeywell starts a block with its serial number in six digits, and fills it to a whole word.
constexpr size_t honeywell_word = 4;
constexpr size_t serial_size = 6;
constexpr uint64_t serial_modulus = 1'000'000;
// OS/3 may start each block, and each label, with a number whose coding is unknown.
constexpr size_t block_number_size = 3;

// How records lie in a block.
struct BlockLayout {
  RecordFormat format;
  size_t prefix_size = 0;  // bytes before the records of every block
  // Set if the prefix is a serial number in digits: that of the first block.
  std::optional<uint64_t> first_serial;
  std::optional<uint8_t> pad;        // what fills the end of a block; ANSI has '^'
  size_t block_unit = 1;             // blocks are filled to a multiple of this
  bool has_block_descriptor = true;  // for V
  bool length_counts_itself = true;  // for D and S
  uint8_t newline = '\n';            // for STREAM
};

// How many of a file's first blocks a guess at its layout looks at.
constexpr size_t blocks_to_judge_by = 8;

// Some backup programs declare F and then write blocks of any length. One misfit is damage, but a
// file that opens with nothing else has a wrong label.
bool contradicts_fixed_label(const BlockLayout& layout, const BlockSource& source);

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

}  // namespace legacyfs
