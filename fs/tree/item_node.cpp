#include "fs/tree/item_node.h"

#include "devices/base/log.h"
#include "formats/records/access/record_access.h"
#include "formats/text/charset.h"
#include "fs/tree/folder.h"
#include "fs/tree/names.h"
#include "fs/tree/records_node.h"
#include "fs/write/staging.h"

namespace legacyfs {

uint64_t inode_in_view(uint64_t item_id, std::optional<View> tree_view) {
  return tree_view ? derive_inode(~item_id, name_of(*tree_view)) : item_id;
}

uint64_t ItemNode::inode() const { return inode_in_view(item_->place().id, tree_view_); }

NodeType ItemNode::type() { return item_->is_directory() ? NodeType::directory : NodeType::file; }

NodeStatus ItemNode::status() {
  NodeStatus status{.type = type(), .modified = item_->modified()};
  if (status.type == NodeType::file) {
    status.size = staging() != nullptr    ? staging()->size()
                  : item_->is_on_medium() ? item_->content(view())->summary().size
                                          : 0;
    status.links = item_->links();
  }
  return status;
}

Attributes ItemNode::attributes() {
  if (!item_->is_on_medium())
    return item_->find_edits() != nullptr ? item_->find_edits()->attributes : Attributes();
  Attributes attributes;
  const auto add = [&](std::string_view name, std::string_view value) {
    attributes.emplace_back(fmt::format("user.legacyfs.{}", name), value);
  };
  if (const auto info = item_->info()) {
    attributes = {{"user.recfm", info->format.recfm()},
                  {"user.lrecl", std::to_string(info->format.lrecl)},
                  {"user.blksize", std::to_string(info->format.blksize)},
                  {"user.dsorg", std::string(info->dsorg())}};
    add("codepage", info->charset->name());
    if (!info->note.empty()) add("note", info->note);
    if (info->key) add("key", fmt::format("{}:{}", info->key->offset, info->key->size));
    if (info->organization == Organization::relative) {
      // The kernel passes no longer value.
      if (const std::string numbers = describe_numbers(*item_->file()); numbers.size() < 0x10000)
        add("numbers", numbers);
    }
  }
  if (!item_->is_directory()) {
    const ContentSummary summary = item_->content(view())->summary();
    add("view", name_of(item_->resolve(view())));
    add("records", std::to_string(summary.records));
    if (summary.first_damage) add("damage", summary.first_damage->what());
  }
  for (const auto& [name, value] : item_->labels()) add(name, value);
  return attributes;
}

NodePtr ItemNode::lookup(std::string_view name) {
  const auto child = item_->folder()->find(name);
  if (!child) return nullptr;
  if (shows_records(child->view_in(tree_view_)) && !child->is_directory()) {
    return make_records_node(child, child->view_in(tree_view_),
                             inode_in_view(child->place().id, tree_view_));
  }
  return std::make_shared<ItemNode>(child, tree_view_);
}

void ItemNode::list(uint64_t cookie, const NameVisitor& visit) {
  const auto folder = item_->folder();
  const auto& children = folder->children();
  for (auto next = children.upper_bound(cookie); next != children.end(); ++next) {
    const auto& item = next->second;
    ItemNode node(item, tree_view_);
    const auto type = shows_records(node.view()) ? NodeType::directory
                      : item->is_opened()        ? std::optional(node.type())
                                                 : std::nullopt;
    if (!visit({item->name(), node.inode(), next->first, type})) return;
  }
  if (!folder->damage()) return;
  const Error damage = folder->damage()->within(item_->title());
  if (!item_->options().has(option::salvage) || children.empty()) throw Error(damage);
  log::warning(damage.what());
}

Slices ItemNode::read(uint64_t offset, size_t size) {
  return staging() != nullptr ? staging()->slices(offset, size)
                              : item_->content(view())->read(offset, size);
}

bool ItemNode::has_holes() { return staging() == nullptr && item_->content(view())->has_holes(); }

ContentSummary ItemNode::stream(const ByteSink& sink) {
  return item_->content(view())->stream(sink);
}

}  // namespace legacyfs
