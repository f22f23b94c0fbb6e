#pragma once

#include "fs/tree/tree.h"
#include "fs/write/reloader.h"
#include "fs/write/tree_lock.h"

namespace legacyfs {

// Makes each change to the medium, atomically, and is the only one to change slots. After a failure
// the tree is as the medium is: as a rule unchanged. A call may replace any Name that it is given.
class Committer {
 public:
  Committer(VolumeTree& tree, TreeLock& lock) : tree_(tree), lock_(lock) {}

  Reloader& reloader() { return reloader_; }

  // Stores the bytes of `draft`, and gives the file of `source` the target's name for it.
  void save(Name& source, Draft& draft, const Target& target);
  // Stores the records of the file of `source` in the same way, and then frees any slot that
  // `source` has.
  void move(Name& source, const Target& target, Process process);
  // Within a folder, for a name that has a slot. The medium renames, so no record is touched.
  void rename(Name& source, const Target& target, Process process);
  // Gives a stored file one more name, in place of `source` if that is not null.
  void link(File& file, const Target& target, const Attributes& labels, Name* source = nullptr);
  void remove(Name& name, Process process);
  // For stored names of one folder, in one change. False if its writer takes them only one by one.
  bool remove_all(Folder& folder, std::span<Name* const> names);
  // False if the medium has no field for it.
  bool set_date(Name& name, Timestamp time);
  // Makes the directory, or makes an empty one anew in the format that `attributes` give.
  void make_directory(const std::shared_ptr<File>& file, const Target& target,
                      const Attributes& attributes);

 private:
  struct Payload;

  // Runs `writes` as one change of the image, and `settle` if the image then has it.
  void commit(const std::function<void()>& writes, const std::function<void(SlotChanges&)>& settle);
  Change store(const Target& target, const File& file, const Payload& payload);
  Change write_date(const Target& target, std::optional<Timestamp> time);

  VolumeTree& tree_;
  TreeLock& lock_;
  Reloader reloader_{tree_};
};

// Throws unless the target's present entry, if it has one, may get other records.
void require_replaceable(const Target& target);

}  // namespace legacyfs
