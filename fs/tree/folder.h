#pragma once

#include <map>
#include <unordered_map>

#include "fs/tree/item.h"

namespace legacyfs {

// The items of one directory under their file names, in the medium's order. An item keeps its name
// and its inode number for as long as the tree is open, whatever happens to the others.
class Folder : public std::enable_shared_from_this<Folder> {
 public:
  // `place` is what the children take over.
  Folder(std::weak_ptr<Item> owner, ItemPlace place)
      : owner_(std::move(owner)), place_(std::move(place)) {}

  // Lists the directory. Items that the folder has already are bound to their entries anew.
  void bind(std::shared_ptr<Directory> directory);

  // By cookie, which counts from 1.
  const std::map<uint64_t, std::shared_ptr<Item>>& children() const { return children_; }
  // Null if there is none. A name is also found by its lower case.
  // In a sparse directory this makes the item, so no other thread may use the folder.
  std::shared_ptr<Item> find(std::string_view name);
  // Only among the items that the folder has.
  std::shared_ptr<Item> peek(const std::string& name) const;
  uint64_t id_for(const std::string& name) const;
  // Binds the items of a sparse directory anew, and lets go of those that nothing needs.
  void refresh();
  // Why entries may be missing.
  const std::optional<Error>& damage() const { return damage_; }

  // The rest serves the Editor.
  Directory& directory() const { return *directory_; }
  std::shared_ptr<Item> owner() const { return owner_.lock(); }
  uint64_t next_order() { return ++last_cookie_; }
  // `old` with the path and the options that `name` has here.
  ItemPlace place_for(const std::string& name, ItemPlace old) const;

  bool has_stored_items() const;
  bool is_sparse() const { return directory_->is_sparse(); }
  bool is_temporary(const std::string& name) const;
  // For a file that is created under `name`: what the medium and the listing will call it.
  std::string stored_name(const std::string& name) const;
  std::string listed_name(const std::string& name) const;

  // An item that is not on the medium. Throws ErrorKind::exists.
  std::shared_ptr<Item> add(const std::string& name);
  void erase(Item& item);
  void move_to_legal(const std::shared_ptr<Item>& item, const std::string& name);
  // A file of the medium is set aside by this: the medium still has it under its old name.
  void move_to_temporary(const std::shared_ptr<Item>& item, const std::string& name);
  // The item whose entry has `name`, though the item has been set aside. Null if there is none.
  Item* set_aside_from(std::string_view name) const;
  // Those that were set aside, and whose entries other items have taken over since.
  std::vector<std::shared_ptr<Item>> take_superseded();

 private:
  void insert(const std::shared_ptr<Item>& item, const std::string& name, uint64_t cookie);
  std::string unused_name(const std::string& wanted);
  std::string without_repeat(const std::string& name) const;

  std::weak_ptr<Item> owner_;
  ItemPlace place_;
  std::shared_ptr<Directory> directory_;
  std::map<uint64_t, std::shared_ptr<Item>> children_;
  std::unordered_map<std::string, uint64_t> cookies_;
  std::unordered_map<std::string, size_t> repeats_;
  std::vector<std::shared_ptr<Item>> set_aside_;
  uint64_t last_cookie_ = 0;
  std::optional<Error> damage_;
};

}  // namespace legacyfs
