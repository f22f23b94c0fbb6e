#pragma once

#include "formats/labels/vtoc/ibm_format1.h"
#include "formats/records/access/bucket_file.h"

namespace legacyfs::ibm::isam {

// For a data set that is not as IBM's source describes.
template <typename... Args>
[[noreturn]] void disagree(fmt::format_string<Args...> message, Args&&... args) {
  fail(ErrorKind::unsupported, message, std::forward<Args>(args)...);
}

// How records lie in the blocks of one data set.
class Layout {
 public:
  enum class Area { prime, overflow };

  explicit Layout(const vtoc::Label& label);

  const RecordFormat& format() const { return format_; }
  Field key() const { return key_; }

  // Unblocked records with the key at 0 may have it only beside their data. This layout puts it in
  // front, as the system does. Nothing for any other records.
  std::optional<Layout> with_key_in_front() const;

  // Adds the records of a block, deleted ones too. False if it is no block of this layout.
  bool cut(ByteView block_key, ByteView data, Area area, Bucket& bucket) const;
  bool is_deleted(ByteView record) const;
  // The system fills the last block out with such records.
  bool is_padding(ByteView record) const;

 private:
  RecordFormat format_;
  Field key_{};
  bool has_deletions_;
  bool adds_key_ = false;
};

}  // namespace legacyfs::ibm::isam
