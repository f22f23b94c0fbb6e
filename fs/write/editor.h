#pragma once

#include <set>

#include "fs/tree/node.h"
#include "fs/write/committer.h"
#include "fs/write/rescue.h"
#include "fs/write/staging.h"

namespace legacyfs {

// One opening of a file for writing.
struct Writer {
  std::shared_ptr<Item> item;
  std::shared_ptr<Staging> staging;
};

// What programs do to the files of a writable tree. Bytes are staged, and reach the medium in a
// commit. Names that only editors and tools use stay in staging. No other thread may use the tree
// during a call.
class Editor {
 public:
  Editor(ImageSet& images, Item& root) : committer_(images, root) {}

  // `awaits_attributes` is for programs that copy attributes after the data, and heed errors on
  // closing: their bytes are checked only then.
  void create(Node& directory, const std::string& name, bool awaits_attributes);
  Writer open(Node& file, bool truncates);
  // A refusal abandons the whole change.
  void write(const Writer& writer, uint64_t offset, ByteView bytes);
  void resize(const Writer& writer, uint64_t size);
  // Commits, unless nothing was written yet: a shell closes once before it writes.
  void flush(const Writer& writer);
  void sync(const Writer& writer);
  // Commits what is left. No one hears of a failure now, so it is kept for `finish`.
  void close(const Writer& writer);

  void set_modified(Node& node, timespec time);
  void set_attribute(Node& node, const std::string& name, const std::string& value);

  void make_directory(Node& directory, const std::string& name, const Attributes& attributes = {});
  void remove(Node& directory, const std::string& name, NodeType type);
  void rename(Node& directory, const std::string& name, Node& new_directory,
              const std::string& new_name, bool may_replace);
  void link(Node& file, Node& directory, const std::string& name,
            const Attributes& attributes = {});

  // Commits or rescues all that is staged, and returns a line for each thing left unsaved.
  std::vector<std::string> finish();

 private:
  // Throws ErrorKind::read_only for a node that has none.
  static Location location_of(Node& node);
  static Error refusal(const Item& item, const Error& cause);

  void check_new_bytes(Item& item, uint64_t offset, ByteView bytes);
  // Under its own name, or under a new one in place of `replaced`.
  void commit(Item& item, const std::string& new_name = {}, Item* replaced = nullptr);
  void commit_unheard(const std::shared_ptr<Item>& item);
  void reformat(const std::shared_ptr<Item>& item, std::optional<View> tree_view);
  void rename_to_legal(const std::shared_ptr<Item>& item, Folder& folder,
                       const std::string& new_name, const std::shared_ptr<Item>& target);
  void abandon(Item& item, const Error& cause);
  void release(const std::shared_ptr<Item>& item);
  // Runs `step`; a failure abandons the change.
  void guard(const Writer& writer, const std::function<void()>& step);

  Committer committer_;
  std::set<std::shared_ptr<Item>> unsettled_;  // staged, or under a temporary name
  Rescue rescue_;
  std::vector<std::string> unsaved_;
};

}  // namespace legacyfs
