#pragma once

#include "formats/model/directory_writer.h"
#include "formats/model/system.h"
#include "formats/systems/diskette/file_entry.h"

namespace legacyfs::diskette {

// The files of a diskette. Each is one run of sectors, which moves when it outgrows its place.
class Files final : public WritableDirectory {
 public:
  explicit Files(std::shared_ptr<Diskette> diskette) : diskette_(std::move(diskette)) {}

  Listing list() override;

  std::string stored_name(const std::string& name) const override;
  bool reads_by_guessing() const override { return true; }
  void require_changeable(Entry& entry, const Options& options) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  std::optional<uint64_t> room_for(Entry* replaced) const override;
  Change store(const NewFile& file, Entry* replaced) override;
  Change remove(Entry& entry) override;
  Change rename(Entry& entry, const std::string& name, Entry* replaced) override;
  std::optional<Change> set_date(Entry& entry, Timestamp time) override;

 private:
  // The gaps in the data area, with the extent of `own` among them.
  std::vector<Extent> free_extents(const Slot* own) const;
  Extent place(const Slot* old, uint64_t sectors) const;
  std::pair<size_t, Slot> new_slot(const NewFile& file) const;

  std::shared_ptr<Diskette> diskette_;
};

void create_diskette(const BlankMedium& blank, const NewVolume& volume);

}  // namespace legacyfs::diskette
