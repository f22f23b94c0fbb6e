#pragma once

#include "formats/model/directory_writer.h"
#include "formats/systems/burroughs/disk_file.h"
#include "formats/systems/burroughs/labeled_tape.h"

namespace legacyfs::burroughs {

// The disk files of a library tape. Records of relative and indexed files change in place on any;
// files come and go on a LOADMP tape, which is then written anew from its directory on.
class Library final : public WritableDirectory {
 public:
  // `loadmp` is the tape and its one labeled file, if it is such a tape.
  Library(DiskFiles files, std::shared_ptr<LabeledTape> loadmp)
      : files_(std::move(files)), loadmp_(std::move(loadmp)) {}

  bool reads_by_guessing() const override { return true; }
  Listing list() override { return {.entries = {files_.begin(), files_.end()}}; }

  std::string stored_name(const std::string& name) const override;
  void require_changeable(Entry& entry, const Options& options) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  Change store(const NewFile& file, Entry* replaced) override {
    return rewrite({.file = &file, .replaced = replaced});
  }
  Change remove(Entry& entry) override { return rewrite({.removed = {&entry}}); }
  std::optional<Change> remove_all(const EntrySet& entries) override {
    return rewrite({.removed = entries});
  }
  Change rename(Entry& entry, const std::string& name, Entry* replaced) override {
    return rewrite({.renamed = &entry, .new_name = name, .replaced = replaced});
  }

 private:
  // What is null does not happen.
  struct Edit {
    const NewFile* file = nullptr;
    Entry* renamed = nullptr;
    std::string new_name;
    Entry* replaced = nullptr;  // by either of those
    EntrySet removed;
  };

  const LabeledFile& require_loadmp() const;
  Change rewrite(const Edit& edit);

  DiskFiles files_;
  std::shared_ptr<LabeledTape> loadmp_;
};

// The disk files in the labeled files that `first` lists for all of `reels`. What concerns no one
// file is added to `volume`.
std::shared_ptr<Library> open_library(const std::shared_ptr<LabeledTape>& first,
                                      std::span<const std::shared_ptr<LabeledTape>> reels,
                                      const Options& options, Volume& volume);

}  // namespace legacyfs::burroughs
