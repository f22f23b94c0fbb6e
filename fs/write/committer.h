#pragma once

#include "fs/tree/folder.h"
#include "fs/volume/image_set.h"

namespace legacyfs {

// Turns staged bytes and changes of name into atomic changes of the medium, and keeps the items
// bound to their entries afterwards.
class Committer {
 public:
  Committer(ImageSet& images, Item& root) : images_(images), root_(root) {}

  // Stores the staged bytes of `item` under that name, in place of `replaced` if that is not null.
  // The entry then belongs to `item`.
  void save(Item& item, Folder& folder, const std::string& file_name, Item* replaced);
  void remove(Item& item, Folder& folder);
  void rename(Item& item, Folder& folder, const std::string& stored_name, Item* replaced);
  void link(Item& item, Folder& folder, const std::string& stored_name, const Attributes& labels);
  // Makes the directory, or makes an empty one anew in the format that `attributes` give.
  void make_directory(Item& item, Folder& folder, const Attributes& attributes);

  // Opens the volume afresh, once the items have the names that their entries now have.
  void reload();

 private:
  Change change(const std::function<Change()>& writes);
  void bind(Item& item, Folder& folder, const Change& done, const std::string& stored_name,
            bool was_appended = false);

  ImageSet& images_;
  Item& root_;
};

// Gives an item its own copy of its bytes, before it loses its entry.
void keep_content(Item& item, std::optional<View> tree_view);
// Starts staging from what the medium has, unless the item is staged already.
Staging& stage(Item& item, std::optional<View> tree_view, bool truncates = false);

}  // namespace legacyfs
