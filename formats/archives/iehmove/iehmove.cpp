#include "formats/archives/iehmove/iehmove.h"

#include <map>

#include "devices/base/limits.h"
#include "formats/archives/iehmove/items.h"
#include "formats/labels/pds/member.h"
#include "formats/labels/vtoc/ibm_format1.h"
#include "formats/records/access/direct_file.h"
#include "formats/records/access/spooled_records.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

using iehmove::Item;
using iehmove::ItemReader;

// The first card is the first item. The second is the data set's format 1, with its key.
constexpr std::string_view greeting = "THIS IS AN UNLOADED DATA SET";
constexpr size_t greeting_offset = 5;
constexpr uint64_t label_item = 78;

// The items of one file.
struct Run {
  uint64_t begin = 0;
  uint64_t end = 0;
  std::string fault;  // at its end
};

// How the blocks of a kind of data set lie in items.
struct BlockItems {
  uint8_t flags;
  size_t address_size;  // in front of the key
};

BlockItems block_items_of(const vtoc::Label& label) {
  switch (ibm::organization_of(label)) {
    case Organization::partitioned:
      return {Item::has_address | Item::in_library | Item::member_block, 0};
    case Organization::direct: return {0x00, 8};
    default: return {Item::has_address | 0x02, 0};
  }
}

struct Unloaded {
  JoinedRecords cards;
  vtoc::Label label;

  explicit Unloaded(std::shared_ptr<const RecordFile> file) : cards(std::move(file)) {}
};

// The capacity records of a direct data set are passed over. The note list of an overlay module
// comes early, and belongs where the next one or a placeholder is.
class ItemCursor final : public BlockCursor {
 public:
  ItemCursor(const Unloaded& unloaded, const Run& run, const Bookmark& from)
      : reader_(unloaded.cards),
        run_(run),
        kind_(block_items_of(unloaded.label)),
        key_size_(unloaded.label.number(ibm::format1::key_length)),
        next_(from.position),
        note_list_(from.ordinal) {}

  std::optional<Block> next() override {
    while (run_.begin + next_ < run_.end) {
      latest_ = run_.begin + next_;
      const Item item = reader_.item_at(latest_);
      next_ = item.data.end() - run_.begin;
      if ((item.flags & (Item::note_list | Item::placeholder)) != 0) {
        const uint64_t waiting =
            std::exchange(note_list_, (item.flags & Item::note_list) != 0 ? latest_ : 0);
        if (waiting != 0) return Block{bytes_ = reader_.read(reader_.item_at(waiting).data)};
      }
      const Field key{kind_.address_size, key_size_};
      if (item.flags != kind_.flags || item.data.size <= key.end()) continue;
      bytes_ = reader_.read(item.data);
      return Block{.data = slice_from(bytes_, key.end()), .key = slice(bytes_, key)};
    }
    if (!run_.fault.empty()) throw damage("{}", run_.fault);
    return std::nullopt;
  }

  Bookmark bookmark() const override { return {.position = next_, .ordinal = note_list_}; }
  std::string place() const override { return ItemReader::place(latest_); }

 private:
  ItemReader reader_;
  const Run& run_;
  BlockItems kind_;
  size_t key_size_;
  uint64_t next_;
  uint64_t note_list_;  // the item of one that waits for its place, or 0
  uint64_t latest_ = 0;
  Bytes bytes_;
};

class ItemBlocks final : public BlockSource {
 public:
  ItemBlocks(std::shared_ptr<const Unloaded> unloaded, Run run)
      : unloaded_(std::move(unloaded)), run_(std::move(run)) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<ItemCursor>(*unloaded_, run_, from);
  }
  const vtoc::Label& label() const { return unloaded_->label; }

 private:
  std::shared_ptr<const Unloaded> unloaded_;
  Run run_;
};

std::shared_ptr<RecordFile> open_blocks(const std::shared_ptr<const ItemBlocks>& blocks,
                                        const Options& options) {
  FileInfo info = ibm::info_of(blocks->label(), options);
  const size_t key_size = blocks->label().number(ibm::format1::key_length);
  if (key_size > 0 && info.organization == Organization::direct &&
      has_a_record_in_each_block(info.format))
    return open_direct_file(std::move(info), blocks, key_size, options);
  if (key_size > 0)
    info.note = fmt::format("its blocks have keys of {} bytes, which are left out", key_size);
  return std::make_shared<BlockedFile>(info, blocks);
}

class MovedMember final : public pds::MemberEntry {
 public:
  MovedMember(pds::Member member, std::shared_ptr<const ItemBlocks> blocks)
      : MemberEntry(std::move(member)), blocks_(std::move(blocks)) {}

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return open_blocks(blocks_, options);
  }

 private:
  std::shared_ptr<const ItemBlocks> blocks_;
};

class MovedDataSet final : public Entry {
 public:
  explicit MovedDataSet(std::shared_ptr<const ItemBlocks> blocks) : blocks_(std::move(blocks)) {}

  std::string name() const override { return blocks_->label().text(vtoc::format1::name); }
  std::optional<Timestamp> modified() const override {
    return blocks_->label().date(vtoc::format1::created);
  }
  Attributes attributes() const override { return ibm::describe(blocks_->label()); }
  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return open_blocks(blocks_, options);
  }

 private:
  std::shared_ptr<const ItemBlocks> blocks_;
};

// The run before the first directory entry is all of a data set that is no library.
struct Contents {
  std::vector<pds::Member> members;
  std::vector<Run> runs;  // one more than the members
  std::optional<Error> damage;
};

Contents read_contents(const Unloaded& unloaded, ItemReader& reader, uint64_t at) {
  constexpr uint8_t capacity_record = 0x02;
  const uint8_t block_flags = block_items_of(unloaded.label).flags;
  Contents contents{.runs = {{at, at}}};
  try {
    for (Item item = reader.item_at(at); item.flags != Item::last; item = reader.item_at(at)) {
      const bool is_of_library = (item.flags & block_flags & Item::in_library) != 0;
      if (!is_of_library && item.flags != block_flags &&
          (block_flags != 0 || item.flags != capacity_record))
        throw damage("{} of the unload has an item of the unknown kind {:02X}",
                     ItemReader::place(at), item.flags);
      at = item.data.end();
      if (is_of_library && (item.flags & Item::directory_entry) != 0) {
        limits::require_entries(contents.members.size());
        contents.members.push_back(pds::parse_entry(reader.read(item.data)));
        contents.runs.push_back({at, at});
      }
      contents.runs.back().end = at;
    }
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    contents.damage = error;
    contents.runs.back().fault = error.what();
  }
  return contents;
}

// An alias has no blocks behind it, but the address of the member that has.
Listing list_members(const std::shared_ptr<const Unloaded>& unloaded, Contents contents) {
  std::map<uint32_t, Run> by_address;
  for (size_t i = 0; i < contents.members.size(); ++i) {
    const Run& run = contents.runs[i + 1];
    if (run.end > run.begin || (contents.members[i].flags & pds::Member::alias_flag) == 0)
      by_address.emplace(contents.members[i].ttr, run);
  }
  Listing listing{.damage = contents.damage};
  for (pds::Member& member : contents.members) {
    const auto found = by_address.find(member.ttr);
    const Run run = found != by_address.end()
                        ? found->second
                        : Run{.fault = "it is an alias of a member that is not in the unload"};
    listing.add(std::make_shared<MovedMember>(std::move(member),
                                              std::make_shared<ItemBlocks>(unloaded, run)));
  }
  return listing;
}

vtoc::Label label_behind(ItemReader& reader, const Item& item) {
  vtoc::Label label{.bytes = reader.read(item.data)};
  label.bytes.resize(vtoc::label_size);
  return label;
}

// The second item, from just the cards that it lies in. Nothing where they are damaged.
std::optional<vtoc::Label> label_in(const RecordFile& file) {
  constexpr size_t cards_needed = 4;
  const auto first = std::make_shared<SpooledRecords>(FileInfo{});
  for (const Bytes& record : sample_records(file, cards_needed * (iehmove::card_size + 1)))
    first->add(record);
  const JoinedRecords cards(first);
  try {
    ItemReader reader(cards);
    return label_behind(reader, reader.item_at(label_item));
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return std::nullopt;
  }
}

class MovedFiles final : public Directory {
 public:
  explicit MovedFiles(std::shared_ptr<const RecordFile> file) : file_(std::move(file)) {}

  Listing list() override {
    const auto unloaded = std::make_shared<Unloaded>(file_);
    ItemReader reader(unloaded->cards);
    const Item label = reader.item_at(label_item);
    unloaded->label = label_behind(reader, label);
    Contents contents = read_contents(*unloaded, reader, label.data.end());
    if (ibm::organization_of(unloaded->label) == Organization::partitioned)
      return list_members(unloaded, std::move(contents));
    return {{std::make_shared<MovedDataSet>(
        std::make_shared<ItemBlocks>(unloaded, contents.runs.front()))}};
  }

  std::optional<FileInfo> member_info() const override {
    const auto label = label_in(*file_);
    return label && ibm::organization_of(*label) == Organization::partitioned
               ? std::optional(ibm::info_of(*label, {}))
               : std::nullopt;
  }

 private:
  std::shared_ptr<const RecordFile> file_;
};

Score bid(const RecordFile& file, ByteView first_record) {
  static const Bytes signature = ebcdic()->from_latin1(greeting);
  if (first_record.size() < iehmove::card_size ||
      !same_bytes(slice(first_record, {greeting_offset, signature.size()}), signature))
    return Score::none;
  // The unload of a catalog starts alike, but has no format 1.
  const auto label = label_in(file);
  return !label || ibm::is_data_set_label(*label) ? Score::certain : Score::none;
}

std::shared_ptr<Directory> open(std::shared_ptr<const RecordFile> file) {
  return std::make_shared<MovedFiles>(std::move(file));
}

}  // namespace

const Archive iehmove_archive{.bid = bid, .open = open};

}  // namespace legacyfs
