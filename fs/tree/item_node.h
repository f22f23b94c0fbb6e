#pragma once

#include "fs/tree/item.h"
#include "fs/tree/node.h"

namespace legacyfs {

// An item as one tree shows it: a tree under .views, or without a view the main one, in which
// options and rules choose each file's view.
class ItemNode : public Node {
 public:
  ItemNode(std::shared_ptr<Item> item, std::optional<View> tree_view)
      : item_(std::move(item)), tree_view_(tree_view) {}

  uint64_t inode() const override;
  NodeType type() override;
  std::optional<Location> location() override { return Location{item_, tree_view_}; }
  std::optional<Location> known_location() override { return location(); }
  NodeStatus status() override;
  Attributes attributes() override;
  NodePtr lookup(std::string_view name) override;
  void list(uint64_t cookie, const NameVisitor& visit) override;
  Slices read(uint64_t offset, size_t size) override;
  bool has_holes() override;
  ContentSummary stream(const ByteSink& sink) override;

 private:
  View view() const { return item_->view_in(tree_view_); }
  const Staging* staging() const { return item_->staging_for(tree_view_); }

  std::shared_ptr<Item> item_;
  std::optional<View> tree_view_;
};

uint64_t inode_in_view(uint64_t item_id, std::optional<View> tree_view);

}  // namespace legacyfs
