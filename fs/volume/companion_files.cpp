#include "fs/volume/companion_files.h"

#include <set>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "devices/image/compressed_image.h"

namespace legacyfs {
namespace {

// With its dot, or empty.
std::string extension_of(const std::string& path) {
  const size_t dot = path.find_last_of("./");
  return dot == std::string::npos || path[dot] == '/' ? "" : path.substr(dot);
}

std::string without_extension(const std::string& path) {
  return path.substr(0, path.size() - extension_of(path).size());
}

std::string unpacked_name(const std::string& path) {
  constexpr std::string_view of_packers[] = {".gz", ".bz2", ".xz", ".zst"};
  return std::ranges::count(of_packers, extension_of(path)) > 0 ? without_extension(path) : path;
}

std::vector<std::string> companion_paths(const std::string& image_path, const CompanionName& name) {
  const std::string plain = unpacked_name(image_path);
  const std::string start = name.replaces_extension ? without_extension(plain) : plain;
  std::vector<std::string> paths;
  for (const std::string& ending : {image_path.substr(plain.size()), std::string()}) {
    for (const std::string& suffix : {name.suffix, to_upper(name.suffix)}) {
      const std::string path = start + suffix + ending;
      if (path != image_path && std::ranges::count(paths, path) == 0) paths.push_back(path);
    }
  }
  return paths;
}

}  // namespace

std::shared_ptr<ImageFile> CompanionFiles::open(const std::string& image_path,
                                                const CompanionName& name) {
  if (!name.takes_changes || !access_.reopens) return find(image_path, name);
  if (!changeable_by_suffix_.contains(name.suffix))
    changeable_by_suffix_.emplace(name.suffix, find(image_path, name));
  return changeable_by_suffix_.at(name.suffix);
}

std::shared_ptr<ImageFile> CompanionFiles::find(const std::string& image_path,
                                                const CompanionName& name) {
  for (const std::string& own : {image_path, host_.resolve(image_path)}) {
    for (const std::string& path : companion_paths(own, name)) {
      if (!host_.exists(path)) continue;
      const auto companion = open_at(path, access_.writes && name.takes_changes);
      return {companion, companion->content.get()};
    }
  }
  return nullptr;
}

std::shared_ptr<CompanionFiles::Companion> CompanionFiles::open_at(const std::string& path,
                                                                   bool writes) {
  std::erase_if(opened_, [](const auto& companion) { return companion.expired(); });
  auto companion = std::make_shared<Companion>();
  companion->content = companion->file = std::make_shared<HostImage>(
      host_, path, writes ? HostImage::Access::write : HostImage::Access::read);
  try {
    if (access_.unpacks && is_compressed_image(*companion->file)) {
      if (writes) fail(ErrorKind::read_only, "a compressed file is not changed in place");
      companion->content = decompress_image(*companion->file, access_.salvages);
    }
  } catch (const Error& error) {
    throw error.within(path);
  }
  if (writes && access_.stages)
    companion->content = companion->staged = std::make_shared<StagedImage>(companion->file);
  if (writes) written_.push_back(companion);
  opened_.push_back(companion);
  return companion;
}

std::vector<const HostImage*> CompanionFiles::all() const {
  std::vector<const HostImage*> files;
  for (const auto& opened : opened_) {
    if (const auto companion = opened.lock()) files.push_back(companion->file.get());
  }
  return files;
}

std::vector<HostImage*> CompanionFiles::written() const {
  std::vector<HostImage*> files;
  for (const auto& companion : written_) files.push_back(companion->file.get());
  return files;
}

void CompanionFiles::stage(const std::function<void()>& change, size_t first) {
  if (first == written_.size()) return change();
  written_[first]->staged->change([&] { stage(change, first + 1); });
}

void CompanionFiles::write_staged() const {
  for (const auto& companion : written_)
    companion->staged->write_to(*companion->file, [](double) {});
}

std::vector<std::string> names_with_likely_companions(std::span<const std::string> names) {
  const auto is_index = [](const std::string& name) {
    return to_lower(extension_of(name)) == ".idx";
  };
  std::set<std::string> indexed;
  std::set<std::string> numbered;
  for (const std::string& name : names) {
    const std::string plain = unpacked_name(name);
    const std::string extension = extension_of(plain);
    if (is_index(plain)) indexed.insert(without_extension(plain));
    if (!extension.empty() && parse_number(extension.substr(1)))
      numbered.insert(without_extension(plain));
  }
  std::vector<std::string> found;
  std::ranges::copy_if(names, std::back_inserter(found), [&](const std::string& name) {
    const std::string plain = unpacked_name(name);
    return numbered.contains(plain) || indexed.contains(plain) ||
           (!is_index(plain) && indexed.contains(without_extension(plain)));
  });
  return found;
}

}  // namespace legacyfs
