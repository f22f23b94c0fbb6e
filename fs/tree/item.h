#pragma once

#include <atomic>
#include <ctime>
#include <mutex>

#include "formats/model/volume.h"
#include "fs/options/rules.h"
#include "fs/views/content.h"
#include "fs/views/view.h"

namespace legacyfs {

class Folder;
class KeyTable;
class RecordIndex;
class Staging;

// What all the items of one volume share.
struct ItemContext {
  Rules rules;
  std::string image_path;
  std::shared_ptr<ScanCache> cache;  // may be null
};

// Where an item is in the tree, and what it takes over from above.
struct ItemPlace {
  std::shared_ptr<const ItemContext> context;
  std::shared_ptr<const Options> options;
  std::weak_ptr<Folder> parent;  // empty for the root, and for an item that was removed
  std::string path;              // from the root, which has the empty path
  uint64_t id = 0;               // the views' inode numbers come from it
  Timestamp modified = 0;
  unsigned archive_depth = 0;
};

// An item's entry on the medium.
struct Binding {
  std::shared_ptr<Entry> entry;
  // These find the entry again when the volume is opened afresh.
  std::string name;
  uint64_t order = 0;  // rises with the medium's order; 0 for an item that is not on the medium
};

// What writers have done to an item during this mount.
struct Edits {
  std::shared_ptr<Staging> staging;
  Attributes attributes;
  std::optional<timespec> modified;
  bool is_time_set = false;  // by the user, and not yet stored
  bool is_temporary = false;
  std::string home_name;  // of a file of the medium that has a temporary name for now
  bool is_format_free = false;
  bool was_written = false;
  std::optional<View> automatic_view;  // as it was written
};

// An entry of the volume, or a file that is only staged; all views share it. It is opened on first
// use, and keeps what it has learned. An entry that cannot be opened is a file whose reads say why.
// Reading is thread-safe.
class Item : public std::enable_shared_from_this<Item> {
 public:
  Item(ItemPlace place, Binding binding);
  // The root.
  Item(ItemPlace place, std::shared_ptr<Directory> directory, Attributes labels);
  ~Item();

  const ItemPlace& place() const { return place_; }
  const Options& options() const { return *place_.options; }
  std::string name() const { return place_.path.substr(place_.path.rfind('/') + 1); }
  // For messages: the image and the path.
  std::string title() const;
  std::shared_ptr<Folder> parent() const { return place_.parent.lock(); }
  unsigned links() const { return links_; }
  timespec modified() const;

  bool is_opened() const { return is_opened_; }
  bool is_directory();
  bool is_archive();
  Attributes labels() const;
  // Of a file, with the character set that options chose; or what a library's members share.
  std::optional<FileInfo> info();
  // The view that a tree shows it in; without one, that which options and rules choose.
  View view_in(std::optional<View> tree_view) const;

  // These throw for the wrong kind of item.
  std::shared_ptr<Folder> folder();
  std::shared_ptr<RecordFile> file();
  View resolve(View view);
  std::shared_ptr<Content> content(View view);
  std::shared_ptr<const RecordIndex> index();
  // `fill` is called the first time.
  std::shared_ptr<const KeyTable> alternate_index(
      size_t key, const std::function<void(KeyTable&, Field)>& fill);
  // An item whose children are this file's records. It must not outlive this one.
  std::shared_ptr<Item> as_directory_of_records();

  // Readers are counted, so that a file which is removed under them keeps its bytes.
  void add_reader(std::optional<View> tree_view);
  void remove_reader() { --readers_; }
  std::optional<View> last_tree_view();
  void set_last_tree_view(std::optional<View> tree_view);

  // The rest changes the item, or is of interest only while the tree changes.
  const Binding& binding() const { return binding_; }
  bool is_on_medium() const { return binding_.order != 0; }
  bool is_set_aside() const { return is_on_medium() && edits_ && !edits_->home_name.empty(); }
  bool is_in_use() const { return readers_ > 0 || (edits_ && edits_->staging); }
  // Null unless the view is to show staged bytes.
  const Staging* staging_for(std::optional<View> tree_view) const;
  const Edits* find_edits() const { return edits_.get(); }
  Edits& edits();
  void touch();
  // One that does not read the medium.
  std::shared_ptr<RecordFile> copy_of_records();
  void set_place(ItemPlace place) { place_ = std::move(place); }
  void set_options(std::shared_ptr<const Options> options) { place_.options = std::move(options); }
  void set_links(unsigned links) { links_ = links; }

  // With `keeps_records`, the old entry's records start the new one, under the same bookmarks.
  // Unless `is_usable`, the entry is stale and another binding follows.
  void bind(Binding binding, bool keeps_records = false, bool is_usable = true);
  void rebind_root(std::shared_ptr<Directory> directory, Attributes labels);
  void take_over(Item& other);
  void forget_deleted_records();

 private:
  struct Opened;

  std::shared_ptr<Content> make_content(View view);
  bool is_record() const;
  Opened& opened();
  void open(Opened& opened);

  ItemPlace place_;
  Binding binding_;
  unsigned links_ = 1;
  std::atomic<unsigned> readers_ = 0;
  std::optional<View> last_tree_view_;
  std::unique_ptr<Edits> edits_;
  std::recursive_mutex mutex_;
  std::atomic<bool> is_opened_ = false;
  std::unique_ptr<Opened> opened_;
  std::shared_ptr<Folder> folder_;
  std::shared_ptr<Item> records_;
};

}  // namespace legacyfs
