#pragma once

#include "fs/editor.h"
#include "fs/image_set.h"
#include "fs/item.h"
#include "fs/node.h"

namespace legacyfs {

constexpr uint64_t root_inode = 1;

// A volume as directories and files: what a mount serves and what the commands read.
class Tree {
 public:
  Tree(std::vector<std::string> image_paths, const Options& options, Host& host = real_host());

  const ImageSet& images() const { return *images_; }
  const NodePtr& root() const { return root_; }
  Item& root_item() const { return *root_item_; }
  // Null unless the tree is writable.
  Editor* editor() const { return editor_.get(); }

  // Throws ErrorKind::not_found.
  NodePtr resolve(std::string_view path) const;

 private:
  std::shared_ptr<ImageSet> images_;
  std::shared_ptr<Item> root_item_;
  NodePtr root_;
  std::unique_ptr<Editor> editor_;
};

// Calls `visit` with the name and node of each entry that `directory` lists.
void for_each_child(Node& directory,
                    const std::function<void(const std::string& name, Node& child)>& visit);

}  // namespace legacyfs
