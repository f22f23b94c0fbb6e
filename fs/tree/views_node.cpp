#include "fs/tree/views_node.h"

#include "devices/base/log.h"
#include "fs/tree/names.h"

namespace legacyfs {
namespace {

class LogNode final : public Node {
 public:
  explicit LogNode(uint64_t inode) : inode_(inode) {}

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::file; }
  NodeStatus status() override {
    const timespec now{.tv_sec = std::time(nullptr)};
    return {.type = type(),
            .size = log::recent().size(),
            .modified = now,
            .changed = now,
            .is_volatile = true};
  }

  Slices read(uint64_t offset, size_t size) override {
    auto text = std::make_shared<Buffer>();
    text->append(as_bytes(log::recent()));
    Slices slices;
    slices.add(text, offset, size);
    return slices;
  }
  bool needs_direct_reads() override { return true; }

 private:
  uint64_t inode_;
};

class ViewsNode final : public Node {
 public:
  ViewsNode(uint64_t inode, Timestamp modified, NamedNodes children)
      : inode_(inode), modified_(modified), children_(std::move(children)) {}

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::directory; }
  NodeStatus status() override {
    return {.type = type(), .modified = {modified_}, .changed = {modified_}};
  }

  NodePtr lookup(std::string_view name) override {
    const auto found = std::ranges::find(children_, name, &NamedNodes::value_type::first);
    return found == children_.end() ? nullptr : found->second;
  }

  void list(uint64_t cookie, const NameVisitor& visit) override {
    for (; cookie < children_.size(); ++cookie) {
      const auto& [name, node] = children_[cookie];
      if (!visit({name, node->inode(), cookie + 1, node->type()})) return;
    }
  }

 private:
  uint64_t inode_;
  Timestamp modified_;
  NamedNodes children_;
};

}  // namespace

NodePtr make_views_node(uint64_t inode, Timestamp modified, NamedNodes children) {
  constexpr std::string_view log_name = "log";
  children.emplace_back(log_name, std::make_shared<LogNode>(derive_inode(inode, log_name)));
  return std::make_shared<ViewsNode>(inode, modified, std::move(children));
}

}  // namespace legacyfs
