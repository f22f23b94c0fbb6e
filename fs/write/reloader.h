#pragma once

#include "fs/tree/tree.h"
#include "fs/write/read_back.h"
#include "fs/write/slot_changes.h"

namespace legacyfs {

// Opens the volume afresh after a change that has moved entries: at once, or in a batch only when
// it must, and then reads back the files that were stored meanwhile.
class Reloader {
 public:
  explicit Reloader(VolumeTree& tree) : tree_(tree) {}

  // For a batch whose changes come in an order that Change::reload_may_wait allows. After a failure
  // the batch is to be dropped.
  void putting_off(const std::function<void()>& work);
  // Whether the entry of what `done` has stored will be known only after `putting_off`.
  bool puts_off_entry(const Change& done) const {
    return puts_off_ && done.reload_may_wait && !done.entry;
  }
  void read_back_later(const File& file, LateReadBack read_back);

  // Ends a change whose slots are settled.
  void finish(SlotChanges& changes);

 private:
  void reload();

  VolumeTree& tree_;
  bool puts_off_ = false;
  bool owes_reload_ = false;
  std::vector<std::pair<std::shared_ptr<const File>, LateReadBack>> owed_read_backs_;
};

}  // namespace legacyfs
