#include "formats/systems/gcos6/allocation.h"

#include "devices/base/error.h"
#include "formats/systems/gcos6/conventions.h"

namespace legacyfs::gcos6 {

constexpr uint64_t most_sectors = 1 << 24;

std::vector<bool> Allocation::find_taken() const {
  if (disk_->sectors().end() > most_sectors)
    throw damage("the volume header gives {} sectors", disk_->sectors().count);
  std::vector<bool> taken(disk_->sectors().end());
  std::vector<Run> runs = find_used_();
  runs.insert(runs.end(), {{0, disk_->number(header::first_user_sector)},
                           disk_->area(header::defect_index),
                           disk_->area(header::bit_map),
                           disk_->area(header::root_directory)});
  for (const Run& run : runs) {
    for (uint64_t sector = run.first; sector < std::min<uint64_t>(run.end(), taken.size());
         ++sector)
      taken[sector] = true;
  }
  return taken;
}

uint64_t Allocation::free_sectors() const {
  return std::ranges::count(reading_ ? is_taken_ : find_taken(), false);
}

std::pair<size_t, uint8_t> Allocation::bit_of(const Reading& reading, uint64_t sector) const {
  const uint64_t bit = (sector - reading.origin) / reading.unit;
  return {bit / 8, reading.starts_with_high_bit ? 0x80 >> bit % 8 : 1 << bit % 8};
}

bool Allocation::fits(const Reading& reading) const {
  const uint64_t first =
      reading.origin +
      round_up(std::max(disk_->number(header::first_user_sector), reading.origin) - reading.origin,
               reading.unit);
  for (uint64_t sector = first; sector + reading.unit <= is_taken_.size(); sector += reading.unit) {
    const auto [byte, mask] = bit_of(reading, sector);
    const auto unit = is_taken_.begin() + static_cast<ptrdiff_t>(sector);
    const bool is_used = std::count(unit, unit + static_cast<ptrdiff_t>(reading.unit), true) > 0;
    if (byte >= map_.size() || (((map_[byte] & mask) != 0) == reading.marks_used_with) != is_used)
      return false;
  }
  return true;
}

void Allocation::require_no_overlap() {
  if (has_no_overlap_) return;
  std::vector<Run> runs = find_used_();
  std::erase_if(runs, [](const Run& run) { return run.count == 0; });
  std::ranges::sort(runs, {}, &Run::first);
  for (size_t i = 1; i < runs.size(); ++i) {
    if (runs[i].first < runs[i - 1].end())
      fail(ErrorKind::not_permitted,
           "two files claim sector {}, so a write could destroy another file", runs[i].first);
  }
  has_no_overlap_ = true;
}

void Allocation::require_understood() {
  if (reading_) return;
  require_no_overlap();
  is_taken_ = find_taken();
  map_ = disk_->read(disk_->area(header::bit_map));
  const Reading ours{conventions::map_marks_used_with, conventions::map_starts_with_high_bit, 0,
                     disk_->sectors_per_logical()};
  std::vector<Reading> fitting;
  for (unsigned choice = 0; choice < 16; ++choice) {
    const Reading reading{
        (choice & 1) != 0, (choice & 2) != 0,
        (choice & 4) != 0 ? disk_->number(header::first_user_sector) : disk_->sectors().first,
        (choice & 8) != 0 ? disk_->sectors_per_logical() : 1};
    if ((!disk_->is_ours() || reading == ours) && std::ranges::count(fitting, reading) == 0 &&
        fits(reading))
      fitting.push_back(reading);
  }
  if (fitting.size() != 1) {
    fail(ErrorKind::not_permitted,
         "{} readings of the allocation bit map fit the directories, so files can only change "
         "within their extents",
         fitting.size());
  }
  reading_ = fitting.front();
}

void Allocation::mark(Run run, bool is_used) {
  require_understood();
  const Area area(disk_, {disk_->area(header::bit_map)});
  if (run.count == 0) return;
  if (run.first < reading_->origin || run.end() > is_taken_.size())
    throw damage("sector {} lies outside the bit map", run.first);
  for (uint64_t sector = run.first; sector < run.end(); ++sector) {
    const auto [byte, mask] = bit_of(*reading_, sector);
    is_taken_[sector] = is_used;
    map_.at(byte) = is_used == reading_->marks_used_with ? map_[byte] | mask : map_[byte] & ~mask;
  }
  const size_t first = bit_of(*reading_, run.first).first;
  area.write(first, slice(map_, {first, bit_of(*reading_, run.end() - 1).first + 1 - first}));
}

// The last run grows where it can; otherwise the first gap that holds the rest, or the largest.
void Allocation::extend(std::vector<Run>& runs, uint64_t sectors) {
  constexpr uint64_t longest_extent = 8191;
  require_understood();
  const uint64_t unit = disk_->sectors_per_logical();
  const uint64_t longest = longest_extent * disk_->extent_unit / unit * unit;
  const auto gap_at = [&](uint64_t first, uint64_t most) {
    uint64_t count = 0;
    while (count < most && first + count < is_taken_.size() && !is_taken_[first + count]) ++count;
    return Run{first, count - count % unit};
  };
  for (sectors = round_up(sectors, unit); sectors > 0;) {
    Run gap = runs.empty()
                  ? Run{}
                  : gap_at(runs.back().end(),
                           std::min(sectors, longest - std::min(longest, runs.back().count)));
    if (gap.count > 0) {
      runs.back().count += gap.count;
    } else {
      for (uint64_t first = reading_->origin;
           first < is_taken_.size() && gap.count < std::min(sectors, longest);) {
        const Run next = gap_at(first, std::min(sectors, longest));
        if (next.count > gap.count) gap = next;
        first += std::max(unit, next.count);
      }
      if (gap.count == 0) fail(ErrorKind::no_space, "the volume is full");
      runs.push_back(gap);
    }
    mark(gap, /*is_used=*/true);
    sectors -= gap.count;
  }
}

}  // namespace legacyfs::gcos6
