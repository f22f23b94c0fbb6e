#include "fs/tree/salvage_hints.h"

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "fs/tree/folder.h"

namespace legacyfs {
namespace {

size_t count_files(const System& system, const ImageSet& images, const Options& options) {
  try {
    return system.open(images.media(), options).root->list().entries.size();
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    return 0;
  }
}

// Some systems do not look past the end of a tape, but the blocks there can be had without labels.
std::string hint_past_end(const ImageSet& images, size_t shown) {
  Options salvaging = images.options();
  salvaging.set(option::salvage, "");
  if (const size_t all = count_files(images.system(), images, salvaging); all > shown)
    return fmt::format("-o salvage shows {}, past the logical end",
                       counted(all - shown, "more file"));
  const System& plain = find_system("unlabeled-tape");
  return count_files(plain, images, salvaging) > count_files(plain, images, images.options())
             ? "-o format=unlabeled-tape,salvage shows more blocks, past the logical end"
             : "";
}

}  // namespace

bool points_to_salvage(std::string_view note) {
  return note.find(option::salvage.name) != std::string_view::npos;
}

void SalvageHints::log(const std::string& image_path) const {
  for (const std::string& note : notes) log::warning(image_path + ": " + note);
  if (damaged_files > 0) {
    log::warning(fmt::format("{}: {} damaged; -o salvage shows what can be read", image_path,
                             counted(damaged_files, "file is", "files are")));
  }
}

SalvageHints find_salvage_hints(const ImageSet& images, File& root) {
  if (images.options().has(option::salvage)) return {};
  const auto& names = root.folder().names();
  SalvageHints hints{.damaged_files = root.folder().count_known_damaged()};
  if (std::ranges::any_of(images.volume().oddities, points_to_salvage)) {
    hints.notes = {hint_past_end(images, names.size())};
    std::erase(hints.notes, "");
  }
  // A volume that is one file, as a deck of cards is, leaves its notes to that file.
  if (images.media().front().has_container() || names.size() != 1) return hints;
  const Name& only = names.begin()->second;
  if (const auto& info = only.file->version()->info(); info && points_to_salvage(info->note))
    hints.notes.push_back(only.spelling + ": " + info->note);
  return hints;
}

}  // namespace legacyfs
