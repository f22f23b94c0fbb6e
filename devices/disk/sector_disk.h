#pragma once

#include <compare>

#include "devices/image/image_file.h"

namespace legacyfs {

struct SectorAddress {
  unsigned cylinder;
  unsigned head;
  unsigned sector;  // from 1

  // "cylinder 12 head 0 sector 3"
  std::string place() const;
  auto operator<=>(const SectorAddress&) const = default;
};

struct Sector {
  Bytes data;               // whatever could be had
  bool is_deleted = false;  // written with the deleted-data mark
  std::string fault;        // with the place
};

struct SectorGeometry {
  unsigned heads;
  unsigned sectors;  // on a track
  size_t sector_size;
  // Exchange diskettes keep 26 sectors on cylinder 0: of 128 bytes on its first side, and of this
  // size on its second. 0 for a disk whose cylinders are all alike.
  size_t second_index_size = 0;

  // Sectors are numbered from 0 by sector, then head, then cylinder.
  SectorAddress address_of(uint64_t number) const;
  uint64_t number_of(SectorAddress address) const;
};

// A disk of fixed sectors in some container. Reading is thread-safe.
class SectorDisk {
 public:
  virtual ~SectorDisk() = default;

  // The geometry of most tracks.
  virtual SectorGeometry geometry() const = 0;
  virtual unsigned cylinders() const = 0;
  virtual Sector read(SectorAddress address) const = 0;
  // Fills the sector up with zeros. A container without marks ignores `is_deleted`.
  virtual void write(SectorAddress address, ByteView data, bool is_deleted = false) = 0;

  // `count` sectors from the one with that number on. Throws ErrorKind::damaged for any fault.
  Bytes read_run(uint64_t first, size_t count) const;
  void write_run(uint64_t first, ByteView data);
};

// Bare sectors in order. Such an image does not give its geometry, so the system must.
std::shared_ptr<SectorDisk> open_flat_disk(std::shared_ptr<ImageFile> image,
                                           const SectorGeometry& geometry);

}  // namespace legacyfs
