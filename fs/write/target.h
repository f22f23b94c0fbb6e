#pragma once

#include "formats/model/directory_writer.h"
#include "fs/tree/folder.h"

namespace legacyfs {

// Where a commit goes: a name in a folder, and what that name stands for on the medium now.
struct Target {
  Folder* folder;
  std::shared_ptr<DirectoryWriter> writer;
  std::string key;
  std::string spelling;
  std::string stored_name;
  std::shared_ptr<const Setting> setting;
  // There is a holder, a vacated slot, or neither.
  Name* holder = nullptr;         // whose slot is taken: the name itself, or a parked one
  std::shared_ptr<Slot> vacated;  // that is filled

  // A new file has no entry, and replaces no version.
  Entry* entry() const {
    return holder != nullptr && holder->slot ? holder->slot->entry.get() : nullptr;
  }
  Version* replaced() const { return holder != nullptr ? holder->file->version().get() : nullptr; }
  const Slot* place() const { return holder != nullptr ? holder->slot.get() : vacated.get(); }
  const Options& options() const { return *setting->options; }
};

// Throws ErrorKind::read_only for a folder that has none.
std::shared_ptr<DirectoryWriter> writer_of(Folder& folder);

// For a file that is to get the lasting name `name`. It fills a slot that `process` vacated, or
// without one any vacated slot of that name. Throws ErrorKind::bad_name.
Target target_for(Folder& folder, const std::string& name, std::optional<Process> process);
// For the commits of the file that has this name. A temporary name needs a version.
Target target_of(Name& name);

}  // namespace legacyfs
