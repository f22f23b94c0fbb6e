#include "fs/write/batch.h"

#include "devices/base/strings.h"

namespace legacyfs {
namespace {

Options for_batch(Options options) {
  if (options.has(option::ro)) fail(ErrorKind::read_only, "-o ro allows no change");
  options.set(option::write, "");
  options.set(option::batch, "");
  return options;
}

bool makes_directories(Node& directory) {
  const Folder* folder = directory.folder();
  return folder != nullptr && folder->writer() != nullptr && folder->writer()->makes_directories();
}

// Not what a view shows as one, nor an archive, which goes whole.
bool is_plain_directory(Node& node) {
  const auto file = node.file();
  return file && file->is_directory() && !file->version()->is_archive() &&
         file->setting()->beside == Setting::Beside::no;
}

}  // namespace

Batch::Batch(const std::string& image, Options options, Host& host)
    : tree_({image}, for_batch(std::move(options)), host) {}

// Where there are libraries, brackets are in no name.
Batch::Place Batch::place_of(const std::string& typed) const {
  std::string path = tree_.plain_path(typed);
  path.erase(path.find_last_not_of('/') + 1);
  const size_t start = path.rfind('/') + 1;
  const Place place{path.substr(0, start), path.substr(start)};
  if (place.name.empty() || place.name == "." || place.name == "..")
    fail(ErrorKind::usage, "'{}' is no name of a file", typed);
  const NodePtr directory = directory_at(place.directory);
  if (const size_t bracket = path.rfind('('); path.ends_with(')') && bracket != std::string::npos &&
                                              bracket > start && makes_directories(*directory) &&
                                              !tree_.find(path))
    directory_at(path.substr(0, bracket));
  return place;
}

NodePtr Batch::directory_at(const std::string& path) const {
  NodePtr node = tree_.resolve(path);
  if (node->type() != NodeType::directory)
    fail(ErrorKind::not_directory, "{}: {} is not a directory", tree_.path(), path);
  return node;
}

NodePtr Batch::target_directory(const std::string& path, size_t sources) const {
  if (path.empty()) fail(ErrorKind::usage, "the path is empty; / is the top of the volume");
  if (sources > 1 || path.ends_with('/')) return directory_at(path);
  const NodePtr node = tree_.find(tree_.plain_path(path));
  return node && node->type() == NodeType::directory ? node : nullptr;
}

void Batch::put(const std::vector<Source>& sources, const std::string& path,
                const ProgressSink& progress) {
  progress_ = progress;
  total_bytes_ = total_size(sources);
  NodePtr directory = target_directory(path, sources.size());
  if (!directory) {
    const Place place = place_of(path);
    Source only = sources.front();
    only.name = place.name;
    return put_all(*directory_at(place.directory), {only});
  }
  // A tape or a library has no place for a folder, so it gets what the folder holds.
  std::vector<Source> named;
  for (const Source& source : sources) {
    if (source.is_folder && (source.name.empty() || !makes_directories(*directory))) {
      std::ranges::copy(source.children, std::back_inserter(named));
    } else if (source.name.empty()) {
      fail(ErrorKind::usage, "standard input has no name; give one in place of {}", path);
    } else {
      named.push_back(source);
    }
  }
  put_all(*directory, named);
}

void Batch::put_all(Node& directory, const std::vector<Source>& sources) {
  std::vector<std::string> names;
  for (const Source& source : sources) names.push_back(source.name);
  editor_.for_each_backwards(directory, names, [&](size_t index) {
    const Source& source = sources[index];
    if (source.is_folder) return put_folder(directory, source);
    try {
      put_file(directory, source);
    } catch (const Error& error) {
      throw error.within(source.path);
    }
  });
}

void Batch::put_folder(Node& directory, const Source& folder) {
  NodePtr node = directory.lookup(folder.name);
  if (!node) node = directory.lookup(editor_.make_directory(directory, folder.name));
  if (node->type() != NodeType::directory)
    fail(ErrorKind::not_directory, "{} is a folder, and {} is a file", folder.path, folder.name);
  put_all(*node, folder.children);
}

void Batch::put_file(Node& directory, const Source& source) {
  NodePtr node = directory.lookup(source.name);
  if (!node)
    node = directory.lookup(editor_.create(directory, source.name, Editor::Creation::plain, 0));
  if (node->type() == NodeType::directory)
    fail(ErrorKind::is_directory, "{} is a directory", source.name);
  const auto handle = editor_.open(*node, Editor::Opening::truncates, 0);
  if (const auto [earlier, is_first] =
          written_.emplace(handle->file().shared_from_this(), source.path);
      !is_first) {
    fail(ErrorKind::exists, "it would replace {}, which is to come from {}",
         handle->file().setting()->path, earlier->second);
  }
  uint64_t size = 0;
  source.read([&](ByteView bytes) {
    editor_.write(*handle, std::exchange(size, size + bytes.size()), bytes);
    outcome_.bytes += bytes.size();
    progress_(static_cast<double>(outcome_.bytes) / static_cast<double>(total_bytes_ + 1),
              outcome_);
  });
  editor_.sync(*handle);
  editor_.release(*handle);
  ++outcome_.files;
}

// What lies deeper goes first, since its directory may go too.
void Batch::remove(std::span<const std::string> paths, Depth depth) {
  struct Group {
    NodePtr directory;
    std::vector<std::string> names;
  };
  std::map<std::pair<std::string, Folder*>, Group, std::greater<>> groups;
  for (const std::string& path : paths) {
    const Place place = place_of(path);
    const NodePtr directory = directory_at(place.directory);
    Folder* folder = directory->folder();
    Group& group = groups[{folder != nullptr ? folder->owner().setting()->path : "", folder}];
    group.directory = directory;
    group.names.push_back(place.name);
  }
  for (const auto& [order, group] : groups) remove_in(*group.directory, group.names, depth);
}

void Batch::remove_in(Node& directory, std::span<const std::string> names, Depth depth) {
  for (const std::string& name : names) {
    const NodePtr node = directory.lookup(name);
    if (!node || !is_plain_directory(*node)) continue;
    std::vector<std::string> inner;
    for (const auto& [cookie, own] : node->folder()->names()) inner.push_back(own.key);
    if (inner.empty()) continue;
    if (depth == Depth::files_only) {
      fail(ErrorKind::not_empty, "cannot remove {}: it holds {}; -r removes it with them",
           node->file()->setting()->path, counted(inner.size(), "file"));
    }
    remove_in(*node, inner, depth);
  }
  editor_.remove_all(directory, names);
}

void Batch::move(std::span<const std::string> sources, const std::string& path) {
  const NodePtr directory = target_directory(path, sources.size());
  std::set<std::string> arrived;
  for (const std::string& source : sources) {
    const Place from = place_of(source);
    const Place to = directory ? Place{path, from.name} : place_of(path);
    if (!arrived.insert(to_upper(to.name)).second)
      fail(ErrorKind::exists, "{} would replace another {} that is being moved", source, to.name);
    editor_.rename(*directory_at(from.directory), from.name,
                   directory ? *directory : *directory_at(to.directory), to.name,
                   Editor::Replacing::allowed, 0);
  }
}

void Batch::make_directory(const std::string& path) {
  const Place place = place_of(path);
  editor_.make_directory(*directory_at(place.directory), place.name);
}

}  // namespace legacyfs
