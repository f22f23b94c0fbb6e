#pragma once

#include "devices/base/chunk_cache.h"
#include "devices/disk/device_type.h"
#include "devices/image/image_file.h"

namespace legacyfs {

struct DiskRecord {
  uint8_t number;
  ByteView key;
  ByteView data;
  bool overflows = false;  // the block goes on in the first record of the next track

  bool is_end_of_file() const { return data.empty(); }
};

// The records of a track, without record 0. Copies share the bytes.
class Track {
 public:
  // `image` is a home address, records behind their counts, and the end marker.
  explicit Track(Chunk image);

  const std::vector<DiskRecord>& records() const { return records_; }
  // Null if there is none.
  const DiskRecord* find(unsigned number) const;

 private:
  Chunk image_;
  std::vector<DiskRecord> records_;
};

constexpr size_t home_address_size = 5;

struct TrackGeometry {
  const DeviceType* type;  // null for an unknown drive, which can be read all the same
  uint32_t cylinders;
  uint32_t heads;
  size_t slot_size;

  uint32_t tracks() const { return cylinders * heads; }
  size_t largest_block() const { return type != nullptr ? type->largest_block : slot_size; }
  // "cylinder 12 head 3"
  std::string place(uint32_t track) const;
  // What `Track` parses, for records that are numbered already.
  Buffer track_image(uint32_t track, std::span<const DiskRecord> records) const;
};

// A count-key-data pack in some container. Tracks are numbered cylinder by cylinder from 0.
// Reading is thread-safe.
class TrackDisk {
 public:
  explicit TrackDisk(const TrackGeometry& geometry) : geometry_(geometry) {}
  virtual ~TrackDisk() = default;

  virtual std::string container() const = 0;
  virtual std::vector<std::string> oddities() const { return {}; }
  const TrackGeometry& geometry() const { return geometry_; }

  // Throws ErrorKind::damaged, with the place.
  Track read(uint32_t track) const;
  // As `read`, for a track that a change relies on: its records must be numbered from 1 in order.
  Track read_regular(uint32_t track) const;
  // The caller sees to it that a real track would hold the records.
  void write(uint32_t track, std::span<const DiskRecord> records);

 protected:
  virtual void load(uint32_t track, Buffer& image) const = 0;
  virtual void store(uint32_t track, ByteView image) = 0;

 private:
  TrackGeometry geometry_;
  uint64_t cache_id_ = next_cache_id();
};

}  // namespace legacyfs
