#include "fs/tree/records_node.h"

#include <map>

#include "devices/base/strings.h"
#include "formats/records/access/key_table.h"
#include "fs/tree/file_node.h"
#include "fs/tree/folder.h"
#include "fs/tree/names.h"
#include "fs/tree/record_directory.h"
#include "fs/tree/record_names.h"

namespace legacyfs {
namespace {

// What the nodes of one file's records share.
struct Records {
  FileNode whole;
  std::shared_ptr<File> file;
  Folder& folder;
  View view;  // of one record: text or raw

  const RecordDirectory& directory() const { return *folder.records(); }
  const FileInfo& info() const { return directory().file_info(); }
  uint64_t inode_of(const std::string& name) const {
    return inode_in_view(folder.id_for(name), view);
  }
  NodeStatus status(NodeType type, uint64_t size = 0) const {
    NodeStatus status = whole.status_as(type);
    status.size = size;
    return status;
  }
};

// Far lighter than a File, which it gets only to be changed.
class RecordNode final : public Node {
 public:
  RecordNode(std::shared_ptr<const Records> records, std::string name)
      : records_(std::move(records)), name_(std::move(name)) {}

  uint64_t inode() const override { return records_->inode_of(name_); }
  NodeType type() override { return NodeType::file; }
  NodeStatus status() override {
    return as_file() ? as_file()->status() : records_->status(type(), render()->size());
  }

  TreeView tree_view() const override { return records_->view; }
  std::shared_ptr<File> file_to_change() override {
    const Name* name = records_->folder.reach(name_);
    if (name == nullptr) fail(ErrorKind::not_found, "there is no record {}", name_);
    return name->file;
  }

  Slices read(uint64_t offset, size_t size) override {
    if (as_file()) return as_file()->read(offset, size);
    Slices slices;
    slices.add(render(), offset, size);
    return slices;
  }

 private:
  NodePtr as_file() const {
    const Name* name = records_->folder.find(name_);
    return name != nullptr ? std::make_shared<FileNode>(*name, records_->view) : nullptr;
  }

  Chunk render() const {
    const FileInfo& info = records_->info();
    const auto record = records_->directory().get_named(name_);
    if (!record) fail(ErrorKind::stale, "record {} has been removed", name_);
    auto bytes = std::make_shared<Buffer>();
    RenderState state;
    make_renderer(records_->view, info)->render({.records = {*record}}, state, *bytes);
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
  NodeStatus status() override { return records_->status(type(), link_target().size()); }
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
  NodeStatus status() override { return records_->status(type()); }

  NodePtr lookup(std::string_view name) override {
    const FileInfo& info = records_->info();
    const KeyLayout layout = known_layout();
    if (value_) {
      const auto id = id_of_name(name, info);
      const auto record = id ? records_->directory().get(*id) : std::nullopt;
      if (!record || layout.key_of(*record) != *value_) return nullptr;
      return std::make_shared<LinkNode>(records_, name_of_id(*id, info),
                                        derive_inode(inode_, name));
    }
    const auto value = key_of_name(name, layout.size(), *info.charset);
    const auto [begin, end] = value ? table()->find(*value) : std::pair<size_t, size_t>();
    return begin == end ? nullptr
                        : std::make_shared<AlternateKeyNode>(records_, key_, value,
                                                             derive_inode(inode_, name));
  }

  void list(uint64_t cookie, const NameVisitor& visit) override {
    const FileInfo& info = records_->info();
    const auto keys = table();
    const auto [begin, end] =
        value_ ? keys->find(*value_) : std::pair<size_t, size_t>(0, keys->size());
    for (size_t rank = begin + cookie; rank < end;) {
      const std::string name = value_ ? name_of_id(id_of_fixed_id(keys->value(rank), info), info)
                                      : name_of_key(keys->key(rank), *info.charset);
      rank = value_ ? rank + 1 : keys->find(keys->key(rank)).second;
      if (!visit({name, derive_inode(inode_, name), rank - begin,
                  value_ ? NodeType::link : NodeType::directory}))
        return;
    }
  }

 private:
  KeyLayout known_layout() const {
    KeyLayout layout = records_->info().alternate_layout(key_);
    if (!layout.why_unknown.empty()) fail(ErrorKind::unsupported, "{}", layout.why_unknown);
    return layout;
  }

  std::shared_ptr<const KeyTable> table() const {
    const KeyLayout layout = known_layout();
    return records_->file->version()->alternate_index(key_, [&](KeyTable& keys) {
      const size_t id_size = fixed_id_size(records_->info());
      records_->directory().for_each([&](ByteView id, ByteView record) {
        Bytes filled = to_bytes(id);
        filled.resize(id_size);
        if (const Bytes key = layout.key_of(record); !layout.omits(key)) keys.add(key, filled);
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
  NodeStatus status() override { return records_->status(type()); }
  TreeView tree_view() const override { return records_->view; }
  Folder* folder() override { return &records_->folder; }

  NodePtr lookup(std::string_view name) override {
    constexpr std::string_view alternate_prefix = ".key-";
    const FileInfo& info = records_->info();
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
      if (const Name* known = records_->folder.find(own))
        return std::make_shared<FileNode>(*known, records_->view);
    }
    if (records_->folder.parked_from(listed) != nullptr || !records_->directory().get_named(listed))
      return nullptr;
    return std::make_shared<RecordNode>(records_, listed);
  }

  // A number is its own cookie. A key does not fit in one, so the keys of the latest cookies are
  // kept: a listing then goes on rightly even though records were removed meanwhile.
  void list(uint64_t cookie, const NameVisitor& visit) override {
    if (!records_->file->version()) return;
    const FileInfo& info = records_->info();
    const bool has_keys = info.key_size() > 0;
    const Bytes after = has_keys ? records_->directory().recall(cookie) : id_of_number(cookie);
    uint64_t next = after.empty() ? 0 : cookie;
    records_->directory().list_ids(after, [&](ByteView id) {
      next = has_keys ? next + 1 : number_of_id(id);
      if (next <= cookie) return true;
      const std::string name = name_of_id(id, info);
      if (has_keys) records_->directory().note(next, id);
      return visit({name, records_->inode_of(name), next, NodeType::file});
    });
  }

 private:
  std::shared_ptr<const Records> records_;
  uint64_t inode_;
};

}  // namespace

NodePtr make_records_node(FileNode file, View view) {
  const auto own = file.file();
  return std::make_shared<RecordsNode>(
      std::make_shared<Records>(
          Records{file, own, own->record_folder(), view == View::records ? View::text : View::raw}),
      file.inode());
}

}  // namespace legacyfs
