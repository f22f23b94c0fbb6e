#pragma once

#include "fs/write/target.h"

namespace legacyfs {

// Brings slots, names and versions into line with one change of the medium. It opens nothing until
// `finish`, since entries may be stale until a reload.
class SlotChanges {
 public:
  // Gives `file` the target's slot and name. That name takes the place of `source`, unless that is
  // null. `kept` is what the file that loses the slot goes on reading.
  void occupy(const Target& target, const std::shared_ptr<File>& file, Name* source,
              const Change& done, std::shared_ptr<Version> kept, Written written);
  // Takes the slot from its name, which stays, and leaves it vacated.
  void vacate(Name& name, std::optional<Vacancy> vacancy, std::shared_ptr<Version> kept);
  // Gives the file of `name` a new version in that name's slot, which has `entry` now.
  void renew(Name& name, std::shared_ptr<Entry> entry, Written written);
  // The records of `earlier` start the new version of `file`, so their scans need no repeating.
  void continue_scans(const std::shared_ptr<File>& file, std::shared_ptr<Version> earlier) {
    appended_ = {file, std::move(earlier)};
  }
  // For any change in `folder`. In a folder of records it is the whole file that has changed.
  void note(Folder& folder, const Change& done);

  bool needs_reload() const { return needs_reload_; }
  // As Change::reload_may_wait.
  bool reload_may_wait() const { return reload_may_wait_; }
  // Call it in place of a reload.
  void finish();

 private:
  void lose_slot(Name& name, std::shared_ptr<Version> kept);

  std::vector<std::shared_ptr<File>> renewed_;
  std::pair<std::shared_ptr<File>, std::shared_ptr<Version>> appended_;
  bool needs_reload_ = false;
  bool reload_may_wait_ = true;
};

}  // namespace legacyfs
