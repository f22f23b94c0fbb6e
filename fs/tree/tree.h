#pragma once

#include "fs/options/copybooks.h"
#include "fs/tree/file.h"
#include "fs/tree/node.h"
#include "fs/tree/salvage_hints.h"
#include "fs/volume/image_set.h"

namespace legacyfs {

constexpr uint64_t root_inode = 1;

class VolumeTree;

// Directories and files: what a mount serves and what the commands read.
class Tree {
 public:
  virtual ~Tree() = default;

  virtual const NodePtr& root() const = 0;
  // Of the image or collection.
  virtual const std::string& path() const = 0;
  // Null unless the tree can be changed.
  virtual VolumeTree* writable() { return nullptr; }
  virtual Space space() const { return {}; }
  // Throws once another program has changed an image.
  virtual void require_unchanged() const {}
  // A collection logs those of each image when it opens it.
  virtual SalvageHints salvage_hints() const { return {}; }

  // Null if there is nothing at that path.
  NodePtr find(std::string_view inner_path) const;
  // Throws ErrorKind::not_found.
  NodePtr resolve(std::string_view inner_path) const;
  // LIBRARY/MEMBER for LIBRARY(MEMBER), if there is such a library and no file of that very name.
  std::string plain_path(const std::string& typed) const;
};

// The tree of one volume.
class VolumeTree final : public Tree {
 public:
  VolumeTree(std::vector<std::string> image_paths, const Options& options,
             Host& host = real_host());
  ~VolumeTree() override;

  const NodePtr& root() const override { return root_; }
  const std::string& path() const override { return images_->path(); }
  VolumeTree* writable() override { return images_->is_writable() ? this : nullptr; }
  Space space() const override { return images_->space(); }
  void require_unchanged() const override { images_->require_unchanged(); }
  SalvageHints salvage_hints() const override { return find_salvage_hints(*images_, *root_file_); }

  // The same volume, with archives as the files that they are. It is only to be read.
  std::unique_ptr<VolumeTree> with_whole_archives() const;

  ImageSet& images() const { return *images_; }
  File& root_file() const { return *root_file_; }
  // Opens the volume afresh, and binds every slot to its entry there.
  void reload();
  // Logs, for whoever is going to change the volume, that its own system could lose data on it.
  void warn_of_flaws() const;
  // As Volume::mend, in one change. The tree must be writable, and have no editor.
  std::vector<std::string> mend();

 private:
  VolumeTree() = default;
  void make_root(Rules rules, const Options& options);

  Copybooks copybooks_;
  std::shared_ptr<ImageSet> images_;
  std::shared_ptr<ScanCache> cache_;
  std::shared_ptr<Slot> root_slot_ = std::make_shared<Slot>();
  std::shared_ptr<File> root_file_;
  NodePtr root_;
};

// Calls `visit` with the name and node of each entry that `directory` lists.
void for_each_child(Node& directory,
                    const std::function<void(const std::string& name, Node& child)>& visit);

}  // namespace legacyfs
