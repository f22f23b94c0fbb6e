#include "formats/systems/gnucobol/indexed_file.h"

#include <mutex>

#include "formats/records/access/record_access.h"
#include "formats/systems/gnucobol/btree.h"
#include "formats/systems/gnucobol/indexed_changes.h"

namespace legacyfs::gnucobol {
namespace {

// What outlasts a change: finding the layout takes a scan.
struct Opening {
  Opening(IndexedFiles own_files, const Options& options)
      : files(std::move(own_files)),
        layout(find_layout(files, options)),
        changes(files, layout, options) {}

  IndexedFiles files;
  IndexedLayout layout;
  IndexedChanges changes;
};

// A damaged record or leaf is a batch of its own.
class LeafCursor final : public RecordCursor {
 public:
  LeafCursor(const Pages& pages, std::shared_ptr<const Leaves> leaves, const Bookmark& from)
      : pages_(pages), leaves_(std::move(leaves)), place_(from.position), item_(from.offset) {}

  Bookmark bookmark() const override { return {.position = place_, .offset = item_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (place_ >= leaves_->size()) return false;
    records_.clear();
    try {
      const Page leaf = leaves_->read(pages_, place_);
      if (take_records(leaf, batch)) return true;
      batch.damage = leaves_->check_links(leaf, place_);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      batch.damage = error;
    }
    ++place_;
    item_ = 0;
    return true;
  }

  // Returns whether the leaf has more.
  bool take_records(const Page& leaf, RecordBatch& batch) {
    constexpr size_t batch_size = 256 << 10;
    for (size_t size = 0; item_ < leaf.items.size(); item_ += 2) {
      if (size >= batch_size) return true;
      if (is_deleted(leaf.items[item_ + 1])) continue;
      try {
        records_.push_back(pages_.content_of(leaf.items[item_ + 1]));
      } catch (const Error& error) {
        if (!error.is_in_medium()) throw;
        if (!records_.empty()) return true;
        batch.damage = error;
        item_ += 2;
        return true;
      }
      size += batch.records.emplace_back(records_.back()).size();
    }
    return false;
  }

  const Pages& pages_;
  std::shared_ptr<const Leaves> leaves_;
  uint64_t place_;
  uint32_t item_;
  std::vector<Bytes> records_;
};

class IndexedFile final : public RecordFile, public RecordStore {
 public:
  IndexedFile(std::shared_ptr<Opening> opening, bool salvage)
      : RecordFile(opening->layout.info), opening_(std::move(opening)), salvage_(salvage) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<LeafCursor>(pages(), leaves(), from);
  }
  RecordStore* store() override { return opening_->layout.is_found_by_key ? this : nullptr; }

  std::vector<Error> verify() const override {
    if (opening_->layout.fault) return {*opening_->layout.fault};
    std::vector<Error> faults = compare_alternates(opening_->files, opening_->layout);
    if (const auto fault = find_misled_leaf()) faults.push_back(*fault);
    return faults;
  }

  std::optional<Bytes> get(ByteView id) const override { return look_up(pages(), id); }

  void list(ByteView after, const IdVisitor& visit) const override {
    const auto all = leaves();
    size_t place = after.empty() ? 0 : all->place_of(descend(pages(), after).back().page.number);
    for (bool goes_on = true; place < all->size() && goes_on; ++place) {
      try {
        const Page leaf = all->read(pages(), place);
        for (size_t i = 0; i < leaf.items.size() && goes_on; i += 2) {
          const Bytes key = pages().content_of(leaf.items[i]);
          if (key.size() != info().key_size())
            throw damage("page {} has a key of {} bytes", leaf.number, key.size());
          if (!is_deleted(leaf.items[i + 1]) && as_text(key) > as_text(after)) goes_on = visit(key);
        }
        if (const auto fault = all->check_links(leaf, place); fault && goes_on) throw Error(*fault);
      } catch (const Error& error) {
        if (!error.is_in_medium() || !salvage_) throw;
      }
    }
  }

  void insert(ByteView id, ByteView record) override { change(id, record); }
  void rewrite(ByteView id, ByteView record) override { change(id, record); }
  void erase(ByteView id) override { change(id, std::nullopt); }
  void in_bulk(const std::function<void()>& changes) override {
    opening_->changes.in_bulk(changes);
  }

 private:
  const Pages& pages() const { return opening_->files.records; }

  std::shared_ptr<const Leaves> leaves() const {
    const std::scoped_lock lock(mutex_);
    if (!leaves_) leaves_ = std::make_shared<Leaves>(pages());
    return leaves_;
  }

  void change(ByteView id, std::optional<ByteView> record) {
    leaves_.reset();
    opening_->changes.change(id, record);
  }

  std::optional<Error> find_misled_leaf() const {
    const auto all = leaves();
    for (size_t place = 0; place < all->size(); ++place) {
      const Page leaf = all->read(pages(), place);
      if (leaf.items.empty()) continue;
      for (const ByteView key : {leaf.items.front(), leaf.items[leaf.items.size() - 2]}) {
        if (descend(pages(), pages().content_of(key)).back().page.number != leaf.number)
          return damage("the records of page {} are not where the index leads", leaf.number);
      }
    }
    return std::nullopt;
  }

  std::shared_ptr<Opening> opening_;
  bool salvage_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Leaves> leaves_;
};

class IndexedEntry final : public WholeImageEntry {
 public:
  IndexedEntry(std::shared_ptr<ImageFile> image, IndexedFiles files)
      : WholeImageEntry(std::move(image)), files_(std::move(files)) {}

  bool may_hold_archive() const override { return false; }
  bool is_writable() const override { return true; }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return std::make_shared<IndexedFile>(opening_for(options), options.has(option::salvage));
  }

  // Only an empty file is loaded so. A save over any other is a change of single records.
  void write(const NewFile& file) override {
    const auto opening = opening_for(file.options);
    const IndexedLayout& layout = opening->layout;
    if (!layout.why_only_read.empty())
      fail(ErrorKind::not_permitted, "it is only read, since {}", layout.why_only_read);
    if (file.has_new_format || !layout.is_found_by_key ||
        !sample_records(*open_file(file.options), 1).empty())
      fail(ErrorKind::not_permitted, "an indexed file keeps its format and its keys");
    opening->changes.in_bulk([&] {
      for_each_record(file.records, [&](ByteView record) {
        opening->changes.change(layout.prime->layout.key_of(record), record);
      });
    });
  }

 private:
  std::shared_ptr<Opening> opening_for(const Options& options) {
    std::vector<std::string> telling;
    for (const OptionKey key : {option::key, option::altkey, option::lrecl, option::recfm})
      telling.push_back(options.text(key));
    const std::scoped_lock lock(mutex_);
    if (!opening_ || telling != opened_with_) opening_ = std::make_shared<Opening>(files_, options);
    opened_with_ = telling;
    return opening_;
  }

  IndexedFiles files_;
  std::mutex mutex_;
  std::shared_ptr<Opening> opening_;
  std::vector<std::string> opened_with_;
};

}  // namespace

std::shared_ptr<WholeImageEntry> indexed_entry(std::shared_ptr<ImageFile> image,
                                               IndexedFiles files) {
  return std::make_shared<IndexedEntry>(std::move(image), std::move(files));
}

}  // namespace legacyfs::gnucobol
