#pragma once

#include "devices/disk/track_disk.h"

// The 512 bytes that every Hercules disk image starts with.
namespace legacyfs::hercules {

constexpr size_t header_size = 512;

struct DeviceHeader {
  std::string magic;  // CKD_P370 is plain, CKD_C370 compressed, CKD_S370 a shadow; 064 is 64-bit
  TrackGeometry geometry;  // without its cylinders, which are stored elsewhere
  unsigned file_number;    // from 1 in a pack that is split over files; else 0
  unsigned last_cylinder;  // of this file; 0 in the last

  static constexpr size_t kind_offset = 4;  // of the P, C or S

  bool is_shadow() const { return magic[kind_offset] == 'S'; }
  bool is_64_bit() const { return magic.ends_with("064"); }
};

// Empty if the image does not start like one of Hercules's.
std::string magic_of(const ImageFile& image);
// Throws ErrorKind::damaged for a geometry that no drive has.
DeviceHeader read_device_header(const ImageFile& image);

void write_device_header(ImageFile& image, std::string_view kind, const TrackGeometry& geometry);

constexpr uint64_t most_cylinders = 65536;

}  // namespace legacyfs::hercules
