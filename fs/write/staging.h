#pragma once

#include "devices/image/spool.h"
#include "fs/views/content.h"
#include "fs/write/parser.h"

namespace legacyfs {

// The bytes of a file that is being written, as its writers see them. The part that they have not
// touched is read from the medium, so that an append copies nothing. Only reading is thread-safe.
class Staging final : public ImageFile {
 public:
  using BaseReader = std::function<Slices(uint64_t offset, size_t size)>;

  Staging(std::optional<View> view, uint64_t base_size, BaseReader read_base)
      : tree_view(view),
        saved_size(base_size),
        base_size_(base_size),
        read_base_(std::move(read_base)) {}

  const std::string& path() const override { return own_.path(); }
  uint64_t size() const override { return base_size_ + own_.size(); }
  size_t read_some(uint64_t offset, ByteSpan out) const override;
  void write(uint64_t offset, ByteView bytes) override;
  void resize(uint64_t size) override;

  Slices slices(uint64_t offset, size_t size) const;
  // Copies what is still read from the medium, before that changes.
  void leave_medium();

  std::optional<View> tree_view;
  // So many bytes are on the medium as whole records, and are all that is there. 0 if none can be
  // kept.
  uint64_t saved_size;
  bool is_dirty = false;
  bool has_new_data = false;       // more than a truncation to nothing
  bool awaits_attributes = false;  // its writer may yet say what format it is to have
  bool was_reported = false;       // a writer has heard why it cannot be saved
  unsigned writers = 0;
  std::optional<Error> failure;  // once set, the change is abandoned

  // What has been checked as it was written: from `saved_size` up to `checked_size`.
  std::unique_ptr<RecordParser> checker;
  uint64_t checked_size = 0;
  uint64_t room = 0;

 private:
  void touch(uint64_t offset);

  uint64_t base_size_;
  BaseReader read_base_;
  Spool own_;
};

}  // namespace legacyfs
