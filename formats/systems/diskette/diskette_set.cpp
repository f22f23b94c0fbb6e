#include "formats/systems/diskette/diskette_set.h"

#include <map>

#include "formats/labels/tape/reel_set.h"

namespace legacyfs::diskette {
namespace {

std::string layout_in_words(const Diskette& diskette, const Slot& slot) {
  const FileLayout layout = FileLayout::of(slot, diskette.geometry().sector_size, {});
  return fmt::format("{}{} records of {} bytes in blocks of {}",
                     layout.is_spanned ? "spanned " : "", slot.code->name(), layout.format.lrecl,
                     layout.format.blksize);
}

// Labels need not number the parts. They then count in the order given, with the last at the end.
void number_parts(std::vector<ReelOfSet>& described) {
  std::map<std::string, uint64_t> counts;
  for (const bool continuing : {true, false}) {
    for (ReelOfSet& diskette : described) {
      for (FilePart& part : diskette.parts) {
        if (part.continues != continuing) continue;
        uint64_t& count = counts[part.name];
        if (part.section == 0) part.section = std::max<uint64_t>(count + 1, continuing ? 1 : 2);
        if (continuing) count = std::max(count, part.section);
      }
    }
  }
}

}  // namespace

Listing join_diskettes(std::vector<std::shared_ptr<Diskette>>& diskettes, const Options& options,
                       Volume& volume) {
  std::vector<ReelOfSet> described;
  std::vector<std::vector<size_t>> slots_of_parts(diskettes.size());
  for (const auto& diskette : diskettes) {
    ReelOfSet own{.diskette_path = diskette->path()};
    for (size_t index = 0; index < diskette->slots().size(); ++index) {
      const Slot& slot = diskette->slots()[index];
      if (!slot.is_live()) continue;
      slots_of_parts[described.size()].push_back(index);
      own.parts.push_back({.name = slot.name(),
                           .section = slot.is_part() ? slot.part_number() : 1,
                           .continues = slot.continues(),
                           .created = slot.date(hdr1::created),
                           .layout = layout_in_words(*diskette, slot)});
    }
    described.push_back(std::move(own));
  }
  number_parts(described);

  const JoinedSet set = join_reels(described, options, volume);
  Listing listing;
  for (const JoinedFile& file : set.files) {
    std::vector<Part> parts;
    auto place = file.parts.begin();
    for (const TapeExtent& extent : file.extents) {
      if (extent.fault_after.empty()) {
        parts.push_back({diskettes[place->reel], slots_of_parts[place->reel][place->part]});
        ++place;
      } else {
        parts.push_back({.missing = extent.fault_after});
      }
    }
    listing.add(std::make_shared<FileEntry>(std::move(parts)));
  }
  const auto given = std::exchange(diskettes, {});
  for (const size_t index : set.order) diskettes.push_back(given[index]);
  return listing;
}

}  // namespace legacyfs::diskette
