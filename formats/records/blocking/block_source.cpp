#include "formats/records/blocking/block_source.h"

namespace legacyfs {

namespace {

class RecordBlocks final : public BlockSource {
 public:
  explicit RecordBlocks(std::shared_ptr<const RecordFile> file) : file_(std::move(file)) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<Cursor>(file_->scan(from));
  }

 private:
  class Cursor final : public BlockCursor {
   public:
    explicit Cursor(std::unique_ptr<RecordCursor> records) : records_(std::move(records)) {}

    std::optional<Block> next() override {
      if (!records_->next(batch_)) return std::nullopt;
      return Block{batch_.records.empty() ? ByteView() : batch_.records.front(),
                   batch_.damage ? batch_.damage->what() : ""};
    }

    Bookmark bookmark() const override { return records_->bookmark(); }
    std::string place() const override { return fmt::format("block {}", bookmark().ordinal); }

   private:
    std::unique_ptr<RecordCursor> records_;
    RecordBatch batch_;
  };

  std::shared_ptr<const RecordFile> file_;
};

class NumberedBlocks final : public BlockSource {
 public:
  NumberedBlocks(uint64_t count, BlockReader read) : count_(count), read_(std::move(read)) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from.position);
  }

 private:
  class Cursor final : public BlockCursor {
   public:
    Cursor(const NumberedBlocks& source, uint64_t next) : source_(source), next_(next) {}

    std::optional<Block> next() override {
      for (block_.reset(); !block_ && next_ < source_.count_;) {
        try {
          block_ = source_.read_(next_++);
        } catch (const Error& error) {
          if (!error.is_in_medium()) throw;
          block_ = {.fault = error.what()};
        }
      }
      if (!block_) return std::nullopt;
      return Block{block_->data, block_->fault.empty() ? "" : place() + ": " + block_->fault,
                   block_->lost_bytes};
    }

    Bookmark bookmark() const override { return {.position = next_}; }
    std::string place() const override { return fmt::format("block {}", next_); }

   private:
    const NumberedBlocks& source_;
    uint64_t next_;
    std::optional<NumberedBlock> block_;
  };

  uint64_t count_;
  BlockReader read_;
};

}  // namespace

std::shared_ptr<BlockSource> records_as_blocks(std::shared_ptr<const RecordFile> file) {
  return std::make_shared<RecordBlocks>(std::move(file));
}

std::vector<Bytes> sample_blocks(const BlockSource& source, size_t count) {
  std::vector<Bytes> sample;
  try {
    const auto cursor = source.blocks();
    for (bool is_first = true; sample.size() < count; is_first = false) {
      const auto block = cursor->next();
      if (block && is_first && block->is_gap) continue;
      if (!block || !block->fault.empty()) break;
      sample.push_back(to_bytes(block->data));
    }
  } catch (const Error& error) {
    // Damage is reported to whoever reads that far.
    if (!error.is_in_medium()) throw;
  }
  return sample;
}

std::shared_ptr<BlockSource> numbered_blocks(uint64_t count, BlockReader read) {
  return std::make_shared<NumberedBlocks>(count, std::move(read));
}

}  // namespace legacyfs
