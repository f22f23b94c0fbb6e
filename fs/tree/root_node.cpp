#include "fs/tree/root_node.h"

#include "fs/reports/volume_report.h"
#include "fs/tree/file_node.h"
#include "fs/tree/names.h"

namespace legacyfs {
namespace {

constexpr std::string_view views_name = ".views";
constexpr std::string_view report_name = "volume.json";

class ReportNode final : public Node {
 public:
  ReportNode(std::shared_ptr<const ImageSet> images, uint64_t inode)
      : images_(std::move(images)), inode_(inode) {}

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::file; }
  NodeStatus status() override {
    return {type(), text()->size(), {images_->modified()}, images_->changed()};
  }

  Slices read(uint64_t offset, size_t size) override {
    Slices slices;
    slices.add(text(), offset, size);
    return slices;
  }

 private:
  Chunk text() {
    const std::scoped_lock lock(mutex_);
    if (!text_ || generation_ != images_->generation()) {
      generation_ = images_->generation();
      auto text = std::make_shared<Buffer>();
      text->append(as_bytes(volume_report_json(*images_)));
      text_ = std::move(text);
    }
    return text_;
  }

  std::shared_ptr<const ImageSet> images_;
  uint64_t inode_;
  std::mutex mutex_;
  Chunk text_;
  uint64_t generation_ = 0;
};

class ViewsNode final : public Node {
 public:
  ViewsNode(const std::shared_ptr<const ImageSet>& images, const std::shared_ptr<File>& root)
      : inode_(derive_inode(root->id(), views_name)), modified_(images->modified()) {
    for (const View view : all_views()) {
      children_.emplace_back(name_of(view), std::make_shared<FileNode>(root, view));
    }
    children_.emplace_back(report_name,
                           std::make_shared<ReportNode>(images, derive_inode(inode_, report_name)));
  }

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::directory; }
  NodeStatus status() override {
    return {.type = type(), .modified = {modified_}, .changed = {modified_}};
  }

  NodePtr lookup(std::string_view name) override {
    const auto found = std::ranges::find(children_, name, &Child::first);
    return found == children_.end() ? nullptr : found->second;
  }

  void list(uint64_t cookie, const NameVisitor& visit) override {
    for (; cookie < children_.size(); ++cookie) {
      const auto& [name, node] = children_[cookie];
      if (!visit({name, node->inode(), cookie + 1, node->type()})) return;
    }
  }

 private:
  using Child = std::pair<std::string_view, NodePtr>;

  uint64_t inode_;
  Timestamp modified_;
  std::vector<Child> children_;
};

class RootNode final : public FileNode {
 public:
  RootNode(const std::shared_ptr<const ImageSet>& images, const std::shared_ptr<File>& root)
      : FileNode(root, std::nullopt), views_(std::make_shared<ViewsNode>(images, root)) {}

  NodePtr lookup(std::string_view name) override {
    return name == views_name ? views_ : FileNode::lookup(name);
  }

 private:
  NodePtr views_;
};

}  // namespace

NodePtr make_root_node(const std::shared_ptr<const ImageSet>& images,
                       const std::shared_ptr<File>& root) {
  return std::make_shared<RootNode>(images, root);
}

}  // namespace legacyfs
