#pragma once

#include <atomic>

#include "formats/volume.h"
#include "fs/rules.h"
#include "fs/views/content.h"

namespace legacyfs {

class Folder;

// What all the items of one volume share.
struct ItemContext {
  Rules rules;
  std::string image_path;
};

// Where an item is in the tree, and what it takes over from above.
struct ItemPlace {
  std::shared_ptr<const ItemContext> context;
  std::shared_ptr<const Options> options;
  std::string path;  // from the root, which has the empty path
  uint64_t id = 0;   // the views' inode numbers come from it
  Timestamp modified = 0;
  unsigned archive_depth = 0;
};

// An entry of the volume, shared by all views. It is opened on first use, and keeps what it has
// learned. An entry that cannot be opened is a file whose reads say why. Thread-safe.
class Item {
 public:
  Item(ItemPlace place, std::shared_ptr<Entry> entry);
  // The root.
  Item(ItemPlace place, std::shared_ptr<Directory> directory, Attributes labels);
  ~Item();

  const ItemPlace& place() const { return place_; }
  const Options& options() const { return *place_.options; }
  // For messages: the image and the path.
  std::string title() const;

  unsigned links() const { return links_; }
  void set_links(unsigned links) { links_ = links; }

  bool is_opened() const { return is_opened_; }
  bool is_directory();
  Attributes labels() const;

  // Of a file, with the character set that options chose; or what a library's members share.
  std::optional<FileInfo> info();

  // These throw for the wrong kind of item.
  std::shared_ptr<Folder> folder();
  std::shared_ptr<RecordFile> file();
  View resolve(View view);
  std::shared_ptr<Content> content(View view);

 private:
  struct Opened;

  Opened& opened();
  void open(Opened& opened);

  ItemPlace place_;
  std::shared_ptr<Entry> entry_;
  unsigned links_ = 1;

  std::recursive_mutex mutex_;
  std::atomic<bool> is_opened_ = false;
  std::unique_ptr<Opened> opened_;
};

}  // namespace legacyfs
