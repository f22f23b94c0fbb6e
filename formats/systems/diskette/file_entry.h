#pragma once

#include "formats/model/volume.h"
#include "formats/systems/diskette/file_blocks.h"

namespace legacyfs::diskette {

class FileEntry final : public Entry {
 public:
  // What one diskette has of a file.
  FileEntry(std::shared_ptr<const Diskette> diskette, size_t slot)
      : FileEntry({Part{std::move(diskette), slot}}) {}
  explicit FileEntry(std::vector<Part> parts) : parts_(std::move(parts)) {}

  std::string name() const override { return slot().name(); }
  std::optional<Timestamp> modified() const override { return slot().date(hdr1::created); }
  Attributes attributes() const override;
  std::shared_ptr<RecordFile> open_file(const Options& options) override;

  size_t slot_index() const { return first().slot_index; }
  const Slot& slot() const { return first().slot(); }

 private:
  const Part& first() const { return parts_[parts_.front().diskette ? 0 : 1]; }
  std::vector<std::string> notes_on_parts(const FileLayout& layout) const;

  std::vector<Part> parts_;
};

}  // namespace legacyfs::diskette
