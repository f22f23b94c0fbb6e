#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "fs/tree/census.h"
#include "fs/tree/collection.h"
#include "fs/tree/folder.h"
#include "fs/volume/folder_sets.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"
#include "mount-helpers/progress_bar.h"

namespace legacyfs::cli {
namespace {

// What a line says of one image.
struct Glimpse {
  std::string name;
  std::string system;
  std::string serial;
  size_t files = 0;
  bool is_damaged = false;
  std::optional<Error> failure;
};

size_t count_names(const VolumeTree& tree) { return tree.root_file().folder().names().size(); }

Glimpse glimpse_of(const ShelvedVolume& volume, const Options& options) {
  try {
    const VolumeTree tree(volume.images, options);
    const Volume& own = tree.images().volume();
    return {volume.name, std::string(tree.images().system().name), own.serial, count_names(tree),
            !own.damage.empty() || tree.root_file().folder().damage() ||
                tree.root_file().folder().count_known_damaged() > 0};
  } catch (const Error& error) {
    const std::string cause = error.what();
    const std::string path = volume.images.front() + ": ";
    return {
        .name = volume.name,
        .failure = Error(error.kind(), cause.substr(cause.starts_with(path) ? path.size() : 0))};
  }
}

std::vector<Glimpse> glimpses_of(std::span<const ShelvedVolume> volumes, const Options& options) {
  ProgressBar bar;
  std::vector<Glimpse> all;
  for (const ShelvedVolume& volume : volumes) {
    bar.show(static_cast<double>(all.size()) / static_cast<double>(volumes.size()),
             counted(all.size(), "image"));
    all.push_back(glimpse_of(volume, options));
  }
  return all;
}

std::string to_lines(std::span<const Glimpse> glimpses) {
  size_t name_width = 0;
  size_t system_width = 0;
  for (const Glimpse& glimpse : glimpses) {
    name_width = std::max(name_width, glimpse.name.size());
    system_width = std::max(system_width, glimpse.system.size());
  }
  std::string text;
  for (const Glimpse& glimpse : glimpses) {
    const std::string found =
        glimpse.failure
            ? glimpse.failure->what()
            : fmt::format("{:<{}}  {:<6}  {}{}", glimpse.system, system_width,
                          glimpse.serial.empty() ? "-" : glimpse.serial,
                          counted(glimpse.files, "file"), glimpse.is_damaged ? "  (damaged)" : "");
    text += log::printable(fmt::format("{:<{}}  {}", glimpse.name, name_width, found)) + "\n";
  }
  return text;
}

Json to_json(const Glimpse& glimpse, const std::string& prefix) {
  if (glimpse.failure) return {{"path", prefix + glimpse.name}, {"error", glimpse.failure->what()}};
  return {{"path", prefix + glimpse.name},
          {"system", glimpse.system},
          {"volume", glimpse.serial},
          {"files", glimpse.files},
          {"damaged", glimpse.is_damaged}};
}

void print_glimpses(const Arguments& arguments, std::span<const Glimpse> glimpses,
                    const std::string& prefix) {
  if (!arguments.json) return print(to_lines(glimpses));
  Json images = Json::array();
  for (const Glimpse& glimpse : glimpses) images.push_back(to_json(glimpse, prefix));
  print(to_json_text({{"version", 1}, {"images", images}}));
}

// Any packs open together, as do any tapes of one system. They are a set if that adds something.
bool is_one_set(const VolumeTree& together, std::span<const Glimpse> alone,
                const std::vector<std::string>& paths) {
  const Options& options = together.images().options();
  size_t files = 0;
  for (const Glimpse& glimpse : alone) files += glimpse.files;
  if (options.has(option::join) || count_names(together) != files ||
      std::ranges::any_of(alone, [](const Glimpse& own) { return own.failure.has_value(); }))
    return true;
  const std::vector<FolderSet> sets = find_folder_sets(paths, options);
  return sets.size() == 1 && sets.front().images.size() == paths.size();
}

// The JSON of images that open together is that of their volume, with more on each image.
void print_together(const Arguments& arguments, const VolumeTree& tree,
                    std::span<const Glimpse> alone) {
  if (!arguments.json) {
    print(to_lines(alone));
    if (is_one_set(tree, alone, arguments.images))
      print("\n" + volume_report_text(tree.images(), take_census(tree.root_file())));
    return;
  }
  Json report = volume_report_json(tree.images(), take_census(tree.root_file()));
  for (Json& image : report["images"]) {
    const auto own = std::ranges::find(alone, image["path"].get<std::string>(), &Glimpse::name);
    if (own != alone.end()) image.update(to_json(*own, ""));
  }
  print(to_json_text(report));
}

ExitCode info_on_several(const Arguments& arguments, const Options& options) {
  std::vector<ShelvedVolume> volumes;
  for (const std::string& path : arguments.images) {
    if (!is_collection({&path, 1})) {
      volumes.push_back({path, {path}});
      continue;
    }
    for (ShelvedVolume& inner : list_volumes(path, options))
      volumes.push_back({folder_prefix(path) + inner.name, std::move(inner.images)});
  }
  const std::vector<Glimpse> alone = glimpses_of(volumes, options);
  std::optional<VolumeTree> together;
  try {
    together.emplace(arguments.images, options);
  } catch (const Error&) {
    print_glimpses(arguments, alone, "");
    ExitCode code = ExitCode::success;
    for (const Glimpse& glimpse : alone) {
      if (glimpse.failure) code = std::max(code, exit_code_for(glimpse.failure->kind()));
    }
    return code;
  }
  print_together(arguments, *together, alone);
  return ExitCode::success;
}

}  // namespace

ExitCode info(const Arguments& arguments) {
  Options options = arguments.options();
  const std::string& first = arguments.images.front();
  if (arguments.images.size() == 1 && !is_collection(arguments.images)) {
    const VolumeTree tree(arguments.images, options);
    const Census census = take_census(tree.root_file());
    print(arguments.json ? to_json_text(volume_report_json(tree.images(), census))
                         : volume_report_text(tree.images(), census));
    return ExitCode::success;
  }
  options.set(option::ro, "");
  if (arguments.images.size() > 1) return info_on_several(arguments, options);
  const std::vector<ShelvedVolume> volumes = list_volumes(first, options);
  if (volumes.empty()) log::warning(first + " holds no files");
  print_glimpses(arguments, glimpses_of(volumes, options), folder_prefix(first));
  return ExitCode::success;
}

}  // namespace legacyfs::cli
