#include "fs/tree/records_node.h"

#include <map>

#include "devices/base/strings.h"
#include "formats/records/access/key_table.h"
#include "fs/tree/folder.h"
#include "fs/tree/item_node.h"
#include "fs/tree/names.h"
#include "fs/tree/record_directory.h"
#include "fs/tree/record_names.h"

namespace legacyfs {
namespace {

// What the nodes of one file's records share.
struct Records {
  std::shared_ptr<Item> file;
  std::shared_ptr<Item> directory_item;
  std::shared_ptr<Folder> folder;
  View view;  // of one record: text or raw

  RecordDirectory& directory() const { return static_cast<RecordDirectory&>(folder->directory()); }
  uint64_t inode_of(const std::string& name) const {
    return inode_in_view(folder->id_for(name), view);
  }
};

// Far lighter than an item, which it becomes only to be changed.
class RecordNode final : public Node {
 public:
  RecordNode(std::shared_ptr<const Records> records, std::string name)
      : records_(std::move(records)), name_(std::move(name)) {}

  uint64_t inode() const override { return records_->inode_of(name_); }
  NodeType type() override { return NodeType::file; }
  NodeStatus status() override {
    return as_item() ? as_item()->status()
                     : NodeStatus{type(), render()->size(), records_->file->modified()};
  }

  std::optional<Location> location() override {
    const auto item = records_->folder->find(name_);
    if (!item) fail(ErrorKind::not_found, "there is no record {}", name_);
    return Location{item, records_->view};
  }

  Slices read(uint64_t offset, size_t size) override {
    if (as_item()) return as_item()->read(offset, size);
    Slices slices;
    slices.add(render(), offset, size);
    return slices;
  }

 private:
  NodePtr as_item() const {
    const auto item = records_->folder->peek(name_);
    return item ? std::make_shared<ItemNode>(item, records_->view) : nullptr;
  }

  Chunk render() const {
    const FileInfo info = *records_->file->info();
    const auto record = records_->directory().get(*id_of_name(name_, info));
    auto bytes = std::make_shared<Buffer>();
    RenderState state;
    if (record) make_renderer(records_->view, info)->render({.records = {*record}}, state, *bytes);
    return bytes;
  }

  std::shared_ptr<const Records> records_;
  std::string name_;
};

class LinkNode final : public Node {
 public:
  LinkNode(std::shared_ptr<const Records> records, std::string name, uint64_t inode)
      : records_(std::move(records)), name_(std::move(name)), inode_(inode) {}

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::link; }
  NodeStatus status() override {
    return {type(), link_target().size(), records_->file->modified()};
  }
  std::string link_target() override { return "../../" + name_; }
  Slices read(uint64_t offset, size_t size) override {
    return RecordNode(records_, name_).read(offset, size);
  }

 private:
  std::shared_ptr<const Records> records_;
  std::string name_;
  uint64_t inode_;
};

// .key-N, or with a value the directory of the records that have it.
class AlternateKeyNode final : public Node {
 public:
  AlternateKeyNode(std::shared_ptr<const Records> records, size_t key, std::optional<Bytes> value,
                   uint64_t inode)
      : records_(std::move(records)), key_(key), value_(std::move(value)), inode_(inode) {}

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::directory; }
  NodeStatus status() override { return {.type = type(), .modified = records_->file->modified()}; }

  NodePtr lookup(std::string_view name) override {
    const FileInfo info = *records_->file->info();
    const Field place = info.alternate_keys.at(key_);
    if (value_) {
      const auto id = id_of_name(name, info);
      const auto record = id ? records_->directory().get(*id) : std::nullopt;
      if (!record || key_in(*record, place) != *value_) return nullptr;
      return std::make_shared<LinkNode>(records_, name_of_id(*id, info),
                                        derive_inode(inode_, name));
    }
    const auto value = key_of_name(name, place.size, *info.charset);
    const auto [begin, end] = value ? table()->find(*value) : std::pair<size_t, size_t>();
    return begin == end ? nullptr
                        : std::make_shared<AlternateKeyNode>(records_, key_, value,
                                                             derive_inode(inode_, name));
  }

  void list(uint64_t cookie, const NameVisitor& visit) override {
    const FileInfo info = *records_->file->info();
    const auto keys = table();
    const auto [begin, end] =
        value_ ? keys->find(*value_) : std::pair<size_t, size_t>(0, keys->size());
    for (size_t rank = begin + cookie; rank < end;) {
      const std::string name = value_ ? name_of_id(keys->value(rank), info)
                                      : name_of_key(keys->key(rank), *info.charset);
      rank = value_ ? rank + 1 : keys->find(keys->key(rank)).second;
      if (!visit({name, derive_inode(inode_, name), rank - begin,
                  value_ ? NodeType::link : NodeType::directory}))
        return;
    }
  }

 private:
  std::shared_ptr<const KeyTable> table() const {
    return records_->file->alternate_index(key_, [&](KeyTable& keys, Field place) {
      const auto own_key = records_->file->info()->key;
      const size_t id_size = own_key ? own_key->size : sizeof(uint64_t);
      records_->directory().for_each([&](ByteView id, ByteView record) {
        keys.add(key_in(record, place), id.first(id_size));
      });
    });
  }

  std::shared_ptr<const Records> records_;
  size_t key_;
  std::optional<Bytes> value_;
  uint64_t inode_;
};

class RecordsNode final : public Node {
 public:
  RecordsNode(std::shared_ptr<const Records> records, uint64_t inode)
      : records_(std::move(records)), inode_(inode) {}

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::directory; }
  NodeStatus status() override { return {.type = type(), .modified = records_->file->modified()}; }
  std::optional<Location> location() override {
    return Location{records_->directory_item, records_->view};
  }

  NodePtr lookup(std::string_view name) override {
    constexpr std::string_view alternate_prefix = ".key-";
    const FileInfo info = *records_->file->info();
    const auto key = name.starts_with(alternate_prefix)
                         ? parse_number(name.substr(alternate_prefix.size()))
                         : std::nullopt;
    if (key >= 1U && key <= info.alternate_keys.size()) {
      return std::make_shared<AlternateKeyNode>(records_, *key - 1, std::nullopt,
                                                derive_inode(inode_, name));
    }
    const auto id = id_of_name(name, info);
    const std::string listed = id ? name_of_id(*id, info) : std::string(name);
    for (const std::string& own : {std::string(name), listed}) {
      if (const auto item = records_->folder->peek(own))
        return std::make_shared<ItemNode>(item, records_->view);
    }
    if (!id || records_->folder->set_aside_from(listed) != nullptr ||
        !records_->directory().get(*id))
      return nullptr;
    return std::make_shared<RecordNode>(records_, listed);
  }

  // A number is its own cookie. A key does not fit in one, so the keys of the latest cookies are
  // kept: a listing then goes on rightly even though records were removed meanwhile.
  void list(uint64_t cookie, const NameVisitor& visit) override {
    const FileInfo info = *records_->file->info();
    const Bytes after = info.key ? records_->directory().recall(cookie) : id_of_number(cookie);
    uint64_t next = after.empty() ? 0 : cookie;
    records_->directory().list_ids(after, [&](ByteView id) {
      next = info.key ? next + 1 : number_of_id(id);
      if (next <= cookie) return true;
      const std::string name = name_of_id(id, info);
      if (info.key) records_->directory().note(next, id);
      return visit({name, records_->inode_of(name), next, NodeType::file});
    });
  }

 private:
  std::shared_ptr<const Records> records_;
  uint64_t inode_;
};

}  // namespace

NodePtr make_records_node(std::shared_ptr<Item> file, View view, uint64_t inode) {
  const auto directory_item = file->as_directory_of_records();
  return std::make_shared<RecordsNode>(
      std::make_shared<Records>(Records{std::move(file), directory_item, directory_item->folder(),
                                        view == View::records ? View::text : View::raw}),
      inode);
}

}  // namespace legacyfs
