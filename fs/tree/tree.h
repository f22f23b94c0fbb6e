#pragma once

#include "fs/tree/item.h"
#include "fs/tree/node.h"
#include "fs/volume/image_set.h"
#include "fs/write/editor.h"

namespace legacyfs {

constexpr uint64_t root_inode = 1;

// Directories and files: what a mount serves and what the commands read.
class Hierarchy {
 public:
  virtual ~Hierarchy() = default;

  virtual const NodePtr& root() const = 0;
  // Of the image or collection.
  virtual const std::string& path() const = 0;
  // Null unless it is writable.
  virtual Editor* editor() const { return nullptr; }
  virtual Space space() const { return {}; }
  // Throws once another program has changed an image.
  virtual void require_unchanged() const {}

  // Throws ErrorKind::not_found.
  NodePtr resolve(std::string_view inner_path) const;
};

// The hierarchy of one volume.
class Tree final : public Hierarchy {
 public:
  Tree(std::vector<std::string> image_paths, const Options& options, Host& host = real_host());
  ~Tree() override;

  const NodePtr& root() const override { return root_; }
  const std::string& path() const override { return images_->path(); }
  Editor* editor() const override { return editor_.get(); }
  Space space() const override { return images_->space(); }
  void require_unchanged() const override { images_->require_unchanged(); }

  // The same volume, with archives as the files that they are. It is only read.
  std::unique_ptr<Tree> with_whole_archives() const;

  const ImageSet& images() const { return *images_; }
  Item& root_item() const { return *root_item_; }

 private:
  Tree() = default;
  void make_root(Rules rules, const Options& options);

  std::shared_ptr<ImageSet> images_;
  std::shared_ptr<ScanCache> cache_;
  std::shared_ptr<Item> root_item_;
  NodePtr root_;
  std::unique_ptr<Editor> editor_;
};

// Calls `visit` with the name and node of each entry that `directory` lists.
void for_each_child(Node& directory,
                    const std::function<void(const std::string& name, Node& child)>& visit);

}  // namespace legacyfs
