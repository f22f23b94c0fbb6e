#pragma once

#include "formats/model/volume.h"
#include "formats/systems/diskette/index_cylinder.h"

namespace legacyfs::diskette {

// How a label says that records lie in sectors.
struct FileLayout {
  RecordFormat format;
  size_t sectors_per_block;
  bool is_spanned;  // records run on from block to block

  static FileLayout of(const Slot& slot, size_t sector_size, const Options& options);
};

class FileEntry final : public Entry {
 public:
  FileEntry(std::shared_ptr<const Diskette> diskette, size_t slot)
      : diskette_(std::move(diskette)), slot_(slot) {}

  std::string name() const override { return slot().name(); }
  std::optional<Timestamp> modified() const override { return slot().date(hdr1::created); }
  Attributes attributes() const override;
  std::shared_ptr<RecordFile> open_file(const Options& options) override;

  size_t slot_index() const { return slot_; }
  const Slot& slot() const { return diskette_->slots()[slot_]; }

 private:
  std::shared_ptr<const Diskette> diskette_;
  size_t slot_;
};

}  // namespace legacyfs::diskette
