#include "formats/records/access/direct_file.h"

#include "formats/records/access/keyed_file.h"
#include "formats/records/blocking/blocked_file.h"

namespace legacyfs {
namespace {

constexpr uint8_t dummy_mark = 0xFF;  // starts the key; only fixed records have dummies

// The blocks of another source: all or just the live ones, and each behind its key or not.
class DirectBlocks final : public BlockSource {
 public:
  struct Choice {
    bool skips_dummies;
    size_t key_size;  // 0 to leave the keys out
  };

  DirectBlocks(std::shared_ptr<const BlockSource> source, Choice choice)
      : source_(std::move(source)), choice_(choice) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<Cursor>(source_->blocks(from), choice_);
  }

 private:
  class Cursor final : public BlockCursor {
   public:
    Cursor(std::unique_ptr<BlockCursor> blocks, Choice choice)
        : blocks_(std::move(blocks)), choice_(choice) {}

    std::optional<Block> next() override {
      auto block = blocks_->next();
      while (block && choice_.skips_dummies && !block->key.empty() && block->key[0] == dummy_mark)
        block = blocks_->next();
      if (block && choice_.key_size > 0 && block->fault.empty()) {
        joined_ = key_in(block->key, {0, choice_.key_size});
        append(joined_, block->data);
        block->data = joined_;
      }
      return block;
    }

    Bookmark bookmark() const override { return blocks_->bookmark(); }
    std::string place() const override { return blocks_->place(); }

   private:
    std::unique_ptr<BlockCursor> blocks_;
    Choice choice_;
    Bytes joined_;
  };

  std::shared_ptr<const BlockSource> source_;
  Choice choice_;
};

std::shared_ptr<RecordFile> keys_and_blocks(const std::shared_ptr<const BlockSource>& blocks,
                                            DirectBlocks::Choice choice) {
  return std::make_shared<BlockedFile>(FileInfo{}, std::make_shared<DirectBlocks>(blocks, choice));
}

// No index leads to a key, so the first lookup reads them all.
class DirectFile final : public RecordFile, public RecordStore {
 public:
  DirectFile(const FileInfo& info, const std::shared_ptr<const BlockSource>& blocks, bool salvage)
      : RecordFile(info),
        records_(info,
                 std::make_shared<DirectBlocks>(blocks, DirectBlocks::Choice{has_dummies(), 0})),
        by_key_(keys_and_blocks(blocks, {has_dummies(), info.detached_key_size}),
                {.charset = info.charset, .key = Field{0, info.detached_key_size}}, salvage),
        by_number_(keys_and_blocks(blocks, {false, info.detached_key_size}), salvage) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return records_.scan(from);
  }
  RecordStore* store() override { return this; }
  std::optional<Bytes> get(ByteView id) const override { return record_in(by_key_.get(id)); }
  void list(ByteView after, const IdVisitor& visit) const override { by_key_.list(after, visit); }
  std::optional<Bytes> get_by_former_number(uint64_t number) const override {
    return record_in(by_number_.get(id_of_number(number)));
  }

 private:
  bool has_dummies() const { return info().format.is_fixed(); }

  std::optional<Bytes> record_in(const std::optional<Bytes>& key_and_block) const {
    if (!key_and_block || (has_dummies() && key_and_block->front() == dummy_mark))
      return std::nullopt;
    const size_t descriptors = info().format.is_variable() ? 2 * descriptor_size : 0;
    return to_bytes(slice_from(*key_and_block, info().detached_key_size + descriptors));
  }

  BlockedFile records_;
  KeyedFile by_key_;
  NumberIndex by_number_;
};

}  // namespace

bool has_a_record_in_each_block(const RecordFormat& format) {
  if (format.is_fixed()) return format.blksize < 2 * format.lrecl;
  return !format.is_variable() || (!format.blocked && !format.spanned);
}

std::shared_ptr<RecordFile> open_direct_file(FileInfo info,
                                             const std::shared_ptr<const BlockSource>& blocks,
                                             size_t key_size, const Options& options) {
  info.detached_key_size = key_size;
  return std::make_shared<DirectFile>(info, blocks, options.has(option::salvage));
}

}  // namespace legacyfs
