#include "fs/tree/salvage_hints.h"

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

std::string find_salvage_hint(const ImageSet& images, File& root) {
  if (images.options().has(option::salvage)) return "";
  const Volume& volume = images.volume();
  if (std::ranges::any_of(volume.oddities, points_to_salvage))
    return hint_past_end(images, root.folder().names().size());
  // A volume that is one file, as a deck of cards is, leaves its notes to that file.
  if (images.media().front().has_container() || root.folder().names().size() != 1) return "";
  const auto& info = root.folder().names().begin()->second.file->version()->info();
  return info && points_to_salvage(info->note) ? info->note : "";
}

}  // namespace legacyfs
