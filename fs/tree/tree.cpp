#include "fs/tree/tree.h"

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "devices/image/journal.h"
#include "fs/tree/names.h"
#include "fs/tree/root_node.h"
#include "fs/views/scan_cache.h"

namespace legacyfs {
namespace {

std::shared_ptr<Entry> root_entry(const Volume& volume, const Options& options) {
  const bool is_whole = volume.whole_root && options.has(option::whole);
  return std::make_shared<DirectoryEntry>(is_whole ? volume.whole_root : volume.root,
                                          volume.labels);
}

}  // namespace

VolumeTree::VolumeTree(std::vector<std::string> image_paths, const Options& options, Host& host) {
  Rules rules = Rules::named_in(options);
  copybooks_ = Copybooks(options, rules);
  images_ = std::make_shared<ImageSet>(std::move(image_paths), options, host);
  if (&host == &real_host() && !images_->is_writable() && !options.has(option::overlay) &&
      !host.exists(Journal::path_for(host, path())))
    cache_ =
        ScanCache::open(images_->statuses(), options, rules.all_options(), copybooks_.digest());
  make_root(std::move(rules), options);
}

std::unique_ptr<VolumeTree> VolumeTree::with_whole_archives() const {
  Options options = root_file_->options();
  options.set(option::nesting, "0");
  options.set(option::whole, "");
  std::unique_ptr<VolumeTree> flat(new VolumeTree());
  flat->copybooks_ = copybooks_;
  flat->images_ = images_;
  flat->make_root(root_file_->setting()->context->rules, options);
  return flat;
}

VolumeTree::~VolumeTree() {
  if (cache_) cache_->save();
}

void VolumeTree::make_root(Rules rules, const Options& options) {
  const auto context = std::make_shared<VolumeContext>(VolumeContext{
      std::move(rules), images_->path(), cache_, images_->changed(), images_->is_writable()});
  const auto setting =
      std::make_shared<Setting>(Setting{.context = context,
                                        .options = std::make_shared<Options>(options),
                                        .directory_date = images_->modified()});
  root_slot_->entry = root_entry(images_->volume(), options);
  root_file_ = std::make_shared<File>(root_inode, setting);
  root_file_->set_version(std::make_shared<Version>(setting, root_slot_));
  root_ = make_root_node(images_, root_file_);
}

void VolumeTree::warn_of_flaws() const {
  const Volume& volume = images_->volume();
  if (volume.flaws && std::ranges::any_of(volume.flaws(), &Flaw::risks_data))
    log::warning(
        path() +
        " has faults through which its own system could lose data; legacyfs check names them");
}

void VolumeTree::reload() {
  images_->reload();
  root_slot_->entry = root_entry(images_->volume(), root_file_->options());
  root_file_->version()->close();
  root_file_->rebind_folders();
}

std::vector<std::string> VolumeTree::mend() {
  std::vector<std::string> mended;
  if (!images_->volume().mend) return mended;
  images_->change([&] { mended = images_->volume().mend(); });
  reload();
  return mended;
}

NodePtr Tree::find(std::string_view inner_path) const {
  NodePtr node = root();
  for (const std::string& name : split(inner_path, '/')) {
    if (node && !name.empty() && name != ".") node = node->lookup(name);
  }
  return node;
}

NodePtr Tree::resolve(std::string_view inner_path) const {
  NodePtr node = find(inner_path);
  if (!node) fail(ErrorKind::not_found, "{}: there is no {}", path(), inner_path);
  return node;
}

std::string Tree::plain_path(const std::string& typed) const {
  const size_t bracket = typed.rfind('(');
  if (!typed.ends_with(')') || bracket == std::string::npos || bracket == 0 || find(typed))
    return typed;
  const std::string library = typed.substr(0, bracket);
  const std::string member = typed.substr(bracket + 1, typed.size() - bracket - 2);
  // An empty variable in a script must not stand for the whole library.
  if (member.empty() || member == "." || member.find('/') != std::string::npos) return typed;
  for (const std::string& directory : {library, library + std::string(beside_suffix)}) {
    if (const NodePtr node = find(directory); node && node->type() == NodeType::directory)
      return directory + "/" + member;
  }
  return typed;
}

void for_each_child(Node& directory,
                    const std::function<void(const std::string& name, Node& child)>& visit) {
  directory.list(0, [&](const ListedName& listed) {
    visit(std::string(listed.name), *directory.lookup(listed.name));
    return true;
  });
}

}  // namespace legacyfs
