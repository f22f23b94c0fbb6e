#pragma once

#include <functional>

#include "formats/systems/gcos6/disk.h"

namespace legacyfs::gcos6 {

// The allocation bit map. The manual gives only its place, so each possible reading of it is tried
// against the sectors that the directories use. Reading is thread-safe.
class Allocation {
 public:
  // `find_used` gives the extents of every file; it is called on first use.
  Allocation(std::shared_ptr<Disk> disk, std::function<std::vector<Run>()> find_used)
      : disk_(std::move(disk)), find_used_(std::move(find_used)) {}

  uint64_t free_sectors() const;
  // Throws ErrorKind::not_permitted if two files claim one sector.
  void require_no_overlap();
  // Throws ErrorKind::not_permitted unless exactly one reading fits.
  void require_understood();
  // Adds at least `sectors` to `runs`.
  void extend(std::vector<Run>& runs, uint64_t sectors);
  void release(Run run) { mark(run, /*is_used=*/false); }

 private:
  struct Reading {
    bool marks_used_with;
    bool starts_with_high_bit;
    uint64_t origin;  // the sector of bit 0
    uint64_t unit;    // sectors to a bit

    bool operator==(const Reading&) const = default;
  };

  std::vector<bool> find_taken() const;
  std::pair<size_t, uint8_t> bit_of(const Reading& reading, uint64_t sector) const;
  bool fits(const Reading& reading) const;
  void mark(Run run, bool is_used);

  std::shared_ptr<Disk> disk_;
  std::function<std::vector<Run>()> find_used_;
  std::optional<Reading> reading_;
  std::vector<bool> is_taken_;  // by sector
  Bytes map_;
  bool has_no_overlap_ = false;
};

}  // namespace legacyfs::gcos6
