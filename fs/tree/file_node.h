#pragma once

#include "fs/tree/folder.h"
#include "fs/tree/node.h"

namespace legacyfs {

// A file or directory as one tree shows it.
class FileNode : public Node {
 public:
  FileNode(std::shared_ptr<File> file, TreeView tree_view)
      : file_(std::move(file)), tree_view_(tree_view) {}
  // Each alias has labels and a date of its own, so the node remembers the slot that it came by.
  FileNode(const Name& name, TreeView tree_view)
      : file_(name.file), slot_(name.slot), tree_view_(tree_view) {}

  uint64_t inode() const override;
  NodeType type() override;
  std::shared_ptr<File> file() override { return file_; }
  TreeView tree_view() const override { return tree_view_; }
  Folder* folder() override { return &file_->folder(); }
  NodeStatus status() override;
  Attributes attributes() override;
  NodePtr lookup(std::string_view name) override;
  void list(uint64_t cookie, const NameVisitor& visit) override;
  Slices read(uint64_t offset, size_t size) override;
  bool needs_direct_reads() override;
  ContentSummary stream(const ByteSink& sink) override;

  // With the times, but no size.
  NodeStatus status_as(NodeType type) const;

 private:
  View view() const { return file_->setting()->view_in(tree_view_); }
  const Draft* draft() const { return file_->draft_shown_in(tree_view_); }
  std::shared_ptr<Content> content() const;
  // Null unless the file still has the slot.
  const Entry* own_entry() const;

  std::shared_ptr<File> file_;
  std::shared_ptr<const Slot> slot_;
  TreeView tree_view_;
};

uint64_t inode_in_view(uint64_t file_id, TreeView tree_view);

}  // namespace legacyfs
