#include "fs/tree/collection.h"

#include <sys/stat.h>

#include <algorithm>
#include <deque>
#include <filesystem>
#include <map>
#include <set>

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "devices/image/journal.h"
#include "fs/tree/names.h"
#include "fs/tree/views_node.h"
#include "fs/volume/folder_sets.h"

namespace legacyfs {
namespace {

constexpr size_t most_open_images = 16;
constexpr std::string_view set_suffix = ".set";

struct HostEntry {
  std::string name;
  bool is_directory;
};

// An index shows through the file that it belongs to, and only that file's system can tell.
void drop_companions(std::vector<HostEntry>& entries, const std::string& prefix, Options options) {
  options.set(option::ro, "");
  std::vector<std::string> names;
  for (const HostEntry& entry : entries) {
    if (!entry.is_directory) names.push_back(entry.name);
  }
  std::set<std::string> companions;
  for (const std::string& name : names_with_likely_companions(names)) {
    try {
      std::ranges::copy(ImageSet({prefix + name}, options, real_host()).companion_paths(),
                        std::inserter(companions, companions.end()));
    } catch (const Error&) {
      // Whoever opens the image hears why it fails.
    }
  }
  std::erase_if(entries,
                [&](const auto& entry) { return companions.contains(prefix + entry.name); });
}

// Links to directories are left out, since they may form a loop.
std::vector<HostEntry> list_host_directory(const std::string& path, const Options& options) {
  std::vector<HostEntry> entries;
  std::error_code failure;
  for (const auto& entry : std::filesystem::directory_iterator(path, failure)) {
    const std::string name = entry.path().filename();
    std::error_code ignored;
    const bool is_directory = !entry.is_symlink(ignored) && entry.is_directory(ignored);
    if (!name.starts_with('.') && !name.ends_with(Journal::suffix) &&
        (is_directory || entry.is_regular_file(ignored)))
      entries.push_back({name, is_directory});
  }
  if (failure) fail(ErrorKind::io, "cannot list {}: {}", path, failure.message());
  std::ranges::sort(entries, {}, &HostEntry::name);
  drop_companions(entries, folder_prefix(path), options);
  return entries;
}

// A set is named after its first image, and gives way to any name that the folder has.
std::map<std::string, FolderSet> sets_among(std::span<const HostEntry> entries,
                                            const std::string& prefix, const Options& options) {
  std::vector<std::string> paths;
  for (const HostEntry& entry : entries) {
    if (!entry.is_directory) paths.push_back(prefix + entry.name);
  }
  std::map<std::string, FolderSet> sets;
  for (FolderSet& set : find_folder_sets(paths, options)) {
    const std::string plain = set.images.front().substr(prefix.size()) + std::string(set_suffix);
    std::string name = plain;
    for (size_t count = 2; std::ranges::binary_search(entries, name, {}, &HostEntry::name); ++count)
      name = fmt::format("{}~{}", plain, count);
    sets.emplace(name, std::move(set));
  }
  return sets;
}

bool may_name_set(std::string_view name) {
  return name.ends_with(set_suffix) || name.substr(0, name.rfind('~')).ends_with(set_suffix);
}

NodeStatus directory_status(const std::string& host_path) {
  struct stat status {};
  stat(host_path.c_str(), &status);
  return {.type = NodeType::directory, .modified = status.st_mtim, .changed = status.st_ctim};
}

void warn_of_damage(const VolumeTree& tree) {
  for (const std::string& fault : tree.images().volume().damage)
    log::warning(tree.path() + ": " + fault);
}

// Or the images of a set.
struct Image {
  std::vector<std::string> paths;
  uint64_t inode;
  std::mutex mutex;
  std::weak_ptr<VolumeTree> tree;
  std::optional<int64_t> changed_ns;  // when it was first opened
};

// Keeps the images open that were used last.
class Shelf {
 public:
  explicit Shelf(Options options)
      : options_(std::move(options)), copybooks_(options_, Rules::named_in(options_)) {}

  const Options& options() const { return options_; }

  std::shared_ptr<VolumeTree> tree_of(Image& image) {
    std::shared_ptr<VolumeTree> tree = open(image);
    std::shared_ptr<VolumeTree> closed;  // outlives the lock, as closing may write the cache
    const std::scoped_lock lock(mutex_);
    std::erase(recent_, tree);
    recent_.push_front(tree);
    if (recent_.size() > most_open_images) {
      closed = std::move(recent_.back());
      recent_.pop_back();
    }
    return tree;
  }

 private:
  std::shared_ptr<VolumeTree> open(Image& image) const {
    const std::scoped_lock lock(image.mutex);
    if (auto tree = image.tree.lock()) return tree;
    auto tree = std::make_shared<VolumeTree>(image.paths, options_);
    const int64_t changed_ns =
        std::ranges::max(tree->images().statuses(), {}, &HostStatus::changed_ns).changed_ns;
    if (image.changed_ns.value_or(changed_ns) != changed_ns)
      fail(ErrorKind::io, "{}: another program has changed it; mount again", tree->path());
    if (!image.changed_ns) {
      warn_of_damage(*tree);
      tree->salvage_hints().log(tree->path());
    }
    image.changed_ns = changed_ns;
    image.tree = tree;
    return tree;
  }

  Options options_;
  Copybooks copybooks_;
  std::mutex mutex_;
  std::deque<std::shared_ptr<VolumeTree>> recent_;
};

// A path in an image. It holds nothing of the image, so the kernel may know any number of them.
class ImageNode final : public Node {
 public:
  ImageNode(Shelf& shelf, Image& image, std::string path = "", uint64_t own_inode = root_inode)
      : shelf_(shelf), image_(image), path_(std::move(path)), own_inode_(own_inode) {}

  uint64_t inode() const override { return inode_for(own_inode_); }
  NodeType type() override { return path_.empty() ? NodeType::directory : open()->type(); }
  NodeStatus status() override {
    return path_.empty() ? directory_status(image_.paths.front()) : open()->status();
  }
  Attributes attributes() override { return open()->attributes(); }
  std::string link_target() override { return open()->link_target(); }
  Slices read(uint64_t offset, size_t size) override { return open()->read(offset, size); }
  bool needs_direct_reads() override { return open()->needs_direct_reads(); }
  ContentSummary stream(const ByteSink& sink) override { return open()->stream(sink); }

  NodePtr lookup(std::string_view name) override {
    const Opened directory = open();
    const NodePtr child = directory->lookup(name);
    if (!child) return nullptr;
    return std::make_shared<ImageNode>(shelf_, image_, fmt::format("{}/{}", path_, name),
                                       child->inode());
  }

  void list(uint64_t cookie, const NameVisitor& visit) override {
    open()->list(cookie, [&](ListedName listed) {
      listed.inode = inode_for(listed.inode);
      return visit(listed);
    });
  }

 private:
  struct Opened {
    std::shared_ptr<VolumeTree> tree;
    NodePtr node;
    Node* operator->() const { return node.get(); }
  };

  Opened open() const {
    const auto tree = shelf_.tree_of(image_);
    return {tree, tree->resolve(path_)};
  }

  uint64_t inode_for(uint64_t own) const { return derive_inode(image_.inode, std::to_string(own)); }

  Shelf& shelf_;
  Image& image_;
  std::string path_;
  uint64_t own_inode_;
};

// A directory of the host, as it was when it was first listed.
class ShelfNode final : public Node {
 public:
  ShelfNode(Shelf& shelf, std::string path, uint64_t inode, std::string hidden)
      : shelf_(shelf),
        path_(std::move(path)),
        inode_(inode),
        hidden_(std::move(hidden)),
        status_(directory_status(path_)) {}

  uint64_t inode() const override { return inode_; }
  NodeType type() override { return NodeType::directory; }
  NodeStatus status() override { return status_; }

  NodePtr lookup(std::string_view name) override {
    if (inode_ == root_inode && name == views_name)
      return make_views_node(derive_inode(inode_, name), status_.modified.tv_sec, {});
    const NodePtr own = find(children(), name);
    return own || !may_name_set(name) ? own : find(sets(), name);
  }

  // The sets come last, as only they take a look into the images.
  void list(uint64_t cookie, const NameVisitor& visit) override {
    const size_t own = children().size();
    for (; cookie < own || cookie - own < sets().size(); ++cookie) {
      const auto& [name, node] = cookie < own ? children()[cookie] : sets()[cookie - own];
      if (!visit({name, node->inode(), cookie + 1, NodeType::directory})) return;
    }
  }

 private:
  using Child = std::pair<std::string, NodePtr>;

  // Made on first use.
  struct Children {
    std::mutex mutex;
    std::deque<Image> images;
    std::optional<std::vector<Child>> nodes;
  };

  static NodePtr find(const std::vector<Child>& nodes, std::string_view name) {
    const auto found = std::ranges::lower_bound(nodes, name, std::less(), &Child::first);
    return found != nodes.end() && found->first == name ? found->second : nullptr;
  }

  Child make_image(Children& owner, const std::string& name, std::vector<std::string> paths) {
    Image& image = owner.images.emplace_back();
    image.paths = std::move(paths);
    image.inode = derive_inode(inode_, name);
    return {name, std::make_shared<ImageNode>(shelf_, image)};
  }

  const std::vector<Child>& children() {
    const std::scoped_lock lock(own_.mutex);
    if (own_.nodes) return *own_.nodes;
    entries_ = list_host_directory(path_, shelf_.options());
    std::vector<Child> found;
    for (const auto& [name, is_directory] : entries_) {
      const std::string path = path_ + "/" + name;
      if (path == hidden_) continue;
      if (is_directory) {
        found.emplace_back(
            name, std::make_shared<ShelfNode>(shelf_, path, derive_inode(inode_, name), hidden_));
      } else {
        found.push_back(make_image(own_, name, {path}));
      }
    }
    return own_.nodes.emplace(std::move(found));
  }

  // Only after `children`.
  const std::vector<Child>& sets() {
    const std::scoped_lock lock(sets_.mutex);
    if (sets_.nodes) return *sets_.nodes;
    std::vector<Child> found;
    for (auto& [name, set] : sets_among(entries_, path_ + "/", shelf_.options()))
      found.push_back(make_image(sets_, name, std::move(set.images)));
    return sets_.nodes.emplace(std::move(found));
  }

  Shelf& shelf_;
  std::string path_;
  uint64_t inode_;
  std::string hidden_;
  NodeStatus status_;
  std::vector<HostEntry> entries_;
  Children own_;
  Children sets_;
};

class Collection final : public Tree {
 public:
  Collection(const std::string& directory, const Options& options, const std::string& mount_point)
      : shelf_(options),
        directory_(std::filesystem::canonical(directory)),
        root_(std::make_shared<ShelfNode>(shelf_, directory_, root_inode, mount_point)) {}

  const NodePtr& root() const override { return root_; }
  const std::string& path() const override { return directory_; }

 private:
  Shelf shelf_;
  std::string directory_;
  NodePtr root_;
};

// Both prefixes end with a slash, or are empty.
void add_volumes(const std::string& host_prefix, const std::string& prefix, const Options& options,
                 std::vector<ShelvedVolume>& volumes) {
  const std::vector<HostEntry> entries = list_host_directory(host_prefix, options);
  std::map<std::string, std::string> sets_by_image;
  for (const auto& [name, set] : sets_among(entries, host_prefix, options)) {
    volumes.push_back({prefix + name, set.images});
    for (const auto* paths : {&set.images, &set.copies}) {
      for (const std::string& path : *paths) sets_by_image[path] = prefix + name;
    }
  }
  for (const auto& [name, is_directory] : entries) {
    const std::string path = host_prefix + name;
    if (is_directory) {
      add_volumes(path + "/", prefix + name + "/", options, volumes);
    } else {
      volumes.push_back({prefix + name, {path}, sets_by_image[path]});
    }
  }
}

void require_fit_for_collection(const Options& options) {
  if (options.has(option::overlay))
    fail(ErrorKind::usage, "an overlay belongs to one image, and not to a folder of them");
}

}  // namespace

bool is_collection(std::span<const std::string> paths) {
  std::error_code ignored;
  return paths.size() == 1 && std::filesystem::is_directory(paths.front(), ignored);
}

std::unique_ptr<Tree> open_tree(const std::vector<std::string>& paths, const Options& options,
                                const std::string& mount_point) {
  if (!is_collection(paths)) {
    auto tree = std::make_unique<VolumeTree>(paths, options);
    warn_of_damage(*tree);
    return tree;
  }
  require_fit_for_collection(options);
  if (asks_to_write(options))
    fail(ErrorKind::read_only, "{}: a collection is only read; mount one image to change it",
         paths.front());
  auto collection = std::make_unique<Collection>(paths.front(), options, mount_point);
  if (!mount_point.empty() && (collection->path() + "/").starts_with(mount_point + "/"))
    fail(ErrorKind::usage, "a mount on {} would hide the images in {}", mount_point, paths.front());
  return collection;
}

std::vector<ShelvedVolume> list_volumes(const std::string& directory, const Options& options) {
  require_fit_for_collection(options);
  const Copybooks checked(options, {});  // so that a fault in one is told once
  std::vector<ShelvedVolume> volumes;
  add_volumes(folder_prefix(directory), "", options, volumes);
  return volumes;
}

}  // namespace legacyfs
