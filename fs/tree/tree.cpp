#include "fs/tree/tree.h"

#include "devices/base/strings.h"
#include "devices/image/journal.h"
#include "fs/tree/root_node.h"
#include "fs/views/scan_cache.h"

namespace legacyfs {

Tree::Tree(std::vector<std::string> image_paths, const Options& options, Host& host) {
  Rules rules = options.has(option::rules) ? Rules(options.text(option::rules)) : Rules();
  images_ = std::make_shared<ImageSet>(std::move(image_paths), options, host);
  if (&host == &real_host() && !images_->is_writable() &&
      !host.exists(Journal::path_for(host, path())))
    cache_ = ScanCache::open(images_->statuses(), options, rules.all_options());
  make_root(std::move(rules), options);
  if (images_->is_writable()) editor_ = std::make_unique<Editor>(*images_, *root_item_);
}

std::unique_ptr<Tree> Tree::with_whole_archives() const {
  Options options = root_item_->options();
  options.set(option::nesting, "0");
  std::unique_ptr<Tree> flat(new Tree());
  flat->images_ = images_;
  flat->make_root(root_item_->place().context->rules, options);
  return flat;
}

Tree::~Tree() {
  if (cache_) cache_->save();
}

void Tree::make_root(Rules rules, const Options& options) {
  const ItemPlace place{.context = std::make_shared<ItemContext>(
                            ItemContext{std::move(rules), images_->path(), cache_}),
                        .options = std::make_shared<Options>(options),
                        .id = root_inode,
                        .modified = images_->modified()};
  const Volume& volume = images_->volume();
  root_item_ = std::make_shared<Item>(place, volume.root, volume.labels);
  root_ = make_root_node(images_, root_item_);
}

NodePtr Hierarchy::resolve(std::string_view inner_path) const {
  NodePtr node = root();
  for (const std::string& name : split(inner_path, '/')) {
    if (name.empty() || name == ".") continue;
    node = node->lookup(name);
    if (!node) fail(ErrorKind::not_found, "{}: there is no {}", path(), inner_path);
  }
  return node;
}

void for_each_child(Node& directory,
                    const std::function<void(const std::string& name, Node& child)>& visit) {
  directory.list(0, [&](const ListedName& listed) {
    visit(std::string(listed.name), *directory.lookup(listed.name));
    return true;
  });
}

}  // namespace legacyfs
