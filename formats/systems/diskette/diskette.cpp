#include "formats/systems/diskette/diskette.h"

#include "devices/base/strings.h"
#include "formats/systems/diskette/diskette_set.h"
#include "formats/systems/diskette/files.h"
#include "formats/systems/diskette/option_keys.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

using diskette::Diskette;
using diskette::Slot;

constexpr OptionSpec options_of_diskettes[] = {
    {option::extent, "", OptionSpec::Scope::file,
     "show every sector of a diskette file's extent, whole"},
};

Bid bid(const Medium& medium, const Options&) {
  const Diskette diskette(medium);
  if (diskette.volume_label().exists()) return {Score::labeled, "sector 7 is a VOL1 label"};
  if (std::ranges::any_of(diskette.slots(), &Slot::is_live))
    return {Score::labeled, "cylinder 0 has HDR1 labels"};
  return {Score::none, "no VOL1 or HDR1 on cylinder 0"};
}

std::vector<std::string> oddities_of(const Diskette& diskette) {
  std::vector<std::string> found;
  for (const Slot& slot : diskette.slots()) {
    if (slot.is_live() && diskette.overlaps_another(slot)) {
      found.push_back(shown_text(slot.name()) + " overlaps another file; one label is stale");
    }
  }
  if (!diskette.volume_label().exists()) found.emplace_back("there is no VOL1");
  return found;
}

Space space_of(const Diskette& diskette) {
  const auto [begin, end] = diskette.data_area();
  uint64_t free = end - begin;
  for (const Slot& slot : diskette.slots()) {
    const auto extent = slot.is_live() ? diskette.extent_of(slot) : std::nullopt;
    if (extent) free -= std::min(free, extent->end - extent->begin);
  }
  return {(end - begin) * diskette.geometry().sector_size, free * diskette.geometry().sector_size};
}

Volume open(std::span<const Medium> media, const Options& options) {
  std::vector<std::shared_ptr<Diskette>> diskettes;
  for (const Medium& medium : media) diskettes.push_back(std::make_shared<Diskette>(medium));
  Volume volume;
  Listing joined = diskette::join_diskettes(diskettes, options, volume);
  const auto& first = diskettes.front();
  // A diskette alone shows its parts of files, and can be changed.
  if (diskettes.size() == 1) {
    volume.root = std::make_shared<diskette::Files>(first);
  } else {
    volume.root = std::make_shared<ListedDirectory>(std::move(joined));
  }
  const auto text = [&](Field field) {
    return shown_text(trim(first->volume_label().field(field)));
  };
  volume.serial = text(diskette::vol1::serial);
  volume.labels = {{"volume_serial", volume.serial},
                   {"owner", text(diskette::vol1::owner)},
                   {"label_code", first->code()->name()}};
  if (diskettes.size() == 1) volume.space = [first] { return space_of(*first); };
  for (const auto& own : diskettes) {
    const std::string prefix = diskettes.size() > 1 ? own->path() + ": " : "";
    for (const std::string& oddity : oddities_of(*own)) volume.oddities.push_back(prefix + oddity);
    for (const std::string& fault : own->faults())
      volume.damage.push_back(fmt::format("{}a file label may be lost: {}", prefix, fault));
  }
  return volume;
}

}  // namespace

const System exchange_diskette_system{
    .name = "exchange-diskette",
    .reads = "IBM 3740 and OS/3 8413 diskettes, with ASCII or EBCDIC labels; sets of diskettes",
    .writes = "create, grow, shrink, rename and delete files of a single diskette",
    .evidence =
        "real media for basic exchange; blocking, two sides, sets and OS/3's records from the "
        "manuals only",
    .bid = bid,
    .open = open,
    .create = diskette::create_diskette,
    .joins_sets = true,
    .options = options_of_diskettes,
};

}  // namespace legacyfs
