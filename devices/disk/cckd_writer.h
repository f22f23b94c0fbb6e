#pragma once

#include <map>

#include "devices/disk/cckd_file.h"

namespace legacyfs::hercules {

// Stores tracks in a compressed file, and keeps its free-space chain and its header right.
class CckdWriter {
 public:
  // Finds the free space from the tables, since an image that was left open lies about it.
  explicit CckdWriter(const CckdFile& file);

  void store(uint32_t track, ByteView image);

  // Lays out a file in which every track is empty.
  static void format(ImageFile& image, const TrackGeometry& geometry, bool is_64_bit);
  // Lays out a shadow of `base` in which every track is in the file below.
  static void format_shadow(ImageFile& image, const CckdFile& base);

 private:
  uint64_t table_for(uint32_t track);
  // May give a little more room than was asked for, unless it must be exact.
  Field allocate(size_t size, bool is_exact);
  void release(uint64_t offset, uint64_t size);
  void write_free_space();

  const CckdFile& file_;
  const CckdLayout& layout_;
  uint64_t end_ = 0;
  uint64_t reserved_ = 0;
  std::map<uint64_t, uint64_t> free_;  // sizes by offset
  std::map<uint64_t, Bytes> written_links_;
};

}  // namespace legacyfs::hercules
