#pragma once

#include <optional>

#include "devices/base/compression.h"
#include "devices/disk/hercules_header.h"

namespace legacyfs::hercules {

// Where the parts of a compressed image lie. The 64-bit form widens every offset.
struct CckdLayout {
  size_t word;  // bytes in an offset

  static constexpr Field options{3, 1};
  static constexpr Field level1_entries{4, 4};
  static constexpr Field level2_entries{8, 4};
  // In order: file size, bytes used, first free space, free bytes, largest free space, free
  // spaces, and the bytes that tracks hold in reserve.
  Field space(size_t index) const { return {(word == 8 ? 16 : 12) + index * word, word}; }
  static constexpr size_t space_fields = 7;
  Field cylinders() const { return {word == 8 ? 12U : 40U, 4}; }
  Field null_format() const { return {word == 8 ? 72U : 44U, 1}; }
  Field compression() const { return null_format().shifted(1); }

  static constexpr uint64_t level1_offset = 1024;
  static constexpr uint32_t tracks_per_table = 256;
  size_t entry_size() const { return 2 * word; }
  size_t table_size() const { return tracks_per_table * entry_size(); }
  uint64_t look_below() const { return ~uint64_t{0} >> (64 - 8 * word); }
};

// A level-2 entry. With offset 0 the track is null, and `length` is its format.
struct TrackEntry {
  uint64_t offset = 0;
  size_t length = 0;
  size_t room = 0;
};

// One file of a compressed pack: the base or a shadow.
class CckdFile {
 public:
  static constexpr unsigned left_open = 0x80;
  static constexpr unsigned big_endian = 0x02;

  explicit CckdFile(std::shared_ptr<ImageFile> image);

  ImageFile& image() const { return *image_; }
  const DeviceHeader& device() const { return device_; }
  const CckdLayout& layout() const { return layout_; }
  bool has_option(unsigned option) const {
    return (read_le(header_, CckdLayout::options) & option) != 0;
  }
  // These two keep to the file's byte order.
  uint64_t number(ByteView bytes, Field field) const;
  void put(ByteSpan bytes, Field field, uint64_t value) const;
  const Bytes& header() const { return header_; }

  // Of the level-2 table for `track`: 0 if its tracks are null, or `look_below`.
  uint64_t table_offset(uint32_t track) const;
  TrackEntry parse_entry(ByteView bytes) const;
  // Nothing if the track is in a file below this one.
  std::optional<TrackEntry> entry(uint32_t track) const;
  void load(uint32_t track, const TrackEntry& entry, Buffer& out) const;

 private:
  std::shared_ptr<ImageFile> image_;
  DeviceHeader device_;
  CckdLayout layout_;
  Bytes header_;
};

}  // namespace legacyfs::hercules
