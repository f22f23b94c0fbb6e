#include "formats/systems/level66/series2000/data_blocks.h"

namespace legacyfs::series2000 {
namespace {

class DataBlocks final : public BlockSource {
 public:
  DataBlocks(std::shared_ptr<const BlockSource> blocks, Blocking blocking, const Bookmark& last)
      : blocks_(std::move(blocks)), blocking_(std::move(blocking)), last_(last) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from);
  }

 private:
  class Cursor final : public BlockCursor {
   public:
    Cursor(const DataBlocks& source, const Bookmark& from)
        : blocking_(source.blocking_), last_(source.last_), blocks_(source.blocks_->blocks(from)) {}

    std::optional<Block> next() override {
      auto block = blocks_->next();
      while (block && block->fault.empty() && !block->data.empty() &&
             !blocking_.is_data(block->data[0]))
        block = blocks_->next();
      if (!block || block->data.empty()) return block;
      if (blocking_.banner) block->data = block->data.subspan(1);
      if (blocking_.lrecl > 0) block->data = without_pads(block->data);
      return block;
    }

    Bookmark bookmark() const override { return blocks_->bookmark(); }
    std::string place() const override { return blocks_->place(); }

   private:
    ByteView without_pads(ByteView block) {
      const size_t lrecl = blocking_.lrecl;
      if (blocking_.final_pads) {
        const bool is_last = bookmark().part == last_.part && bookmark().ordinal == last_.ordinal;
        return block.first(block.size() -
                           (is_last ? std::min(block.size(), *blocking_.final_pads * lrecl) : 0));
      }
      records_.clear();
      for (size_t at = 0; at < block.size(); at += lrecl) {
        const ByteView record = block.subspan(at, std::min(lrecl, block.size() - at));
        if (record.size() < lrecl || !is_filled_with(record, blocking_.pad))
          append(records_, record);
      }
      return records_;
    }

    const Blocking& blocking_;
    Bookmark last_;
    std::unique_ptr<BlockCursor> blocks_;
    Bytes records_;
  };

  std::shared_ptr<const BlockSource> blocks_;
  Blocking blocking_;
  Bookmark last_;
};

}  // namespace

std::shared_ptr<BlockSource> data_blocks(std::shared_ptr<const BlockSource> blocks,
                                         const Blocking& blocking, const Bookmark& last) {
  return std::make_shared<DataBlocks>(std::move(blocks), blocking, last);
}

}  // namespace legacyfs::series2000
