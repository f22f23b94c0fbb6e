#pragma once

#include "devices/medium.h"

namespace legacyfs::gcos6 {

// The volume header, in physical sector 7.
namespace header {
constexpr unsigned sector = 7;
constexpr size_t size = 128;
constexpr Field name{4, 6};
constexpr Field owner{37, 14};
constexpr Field version{79, 1};  // G
constexpr Field cylinders{80, 2};
constexpr Field diskette_cylinders{82, 1};
constexpr Field heads{83, 1};
constexpr Field sectors_per_track{84, 1};
constexpr Field sectors_per_logical{85, 1};
constexpr Field sector_size{86, 2};
constexpr Field first_user_sector{88, 2};
constexpr Field defect_index{90, 4};  // these three: a sector, and a size in bytes
constexpr Field bit_map{94, 4};
constexpr Field root_directory{98, 4};
}  // namespace header

// Physical sectors, numbered as the volume numbers them.
struct Run {
  uint64_t first;
  uint64_t count;

  uint64_t end() const { return first + count; }
};

// A volume's sectors, and what its header says about them.
class Disk {
 public:
  // Throws ErrorKind::unsupported if there is no header.
  explicit Disk(const Medium& medium);

  const Bytes& header() const { return header_; }
  uint64_t number(Field field) const { return read_be(header_, field); }
  Run area(Field field) const;
  size_t sector_size() const { return sector_size_; }
  uint64_t sectors_per_logical() const { return number(header::sectors_per_logical); }
  Run sectors() const { return sectors_; }
  // Of our conventions; 0 for a volume from elsewhere, or from a later release.
  unsigned version() const { return version_; }
  bool is_ours() const { return version_ > 0; }

  // Physical sectors in a unit of an extent: 1, or on the largest drives a logical sector's.
  uint64_t extent_unit = 1;

  Bytes read(Run run) const;
  void write(uint64_t first, ByteView data);

 private:
  std::shared_ptr<SectorDisk> disk_;
  Bytes header_;
  size_t sector_size_ = 0;
  Run sectors_{};
  unsigned version_ = 0;
};

// Bytes that lie in runs of sectors.
class Area {
 public:
  Area(std::shared_ptr<Disk> disk, std::vector<Run> runs)
      : disk_(std::move(disk)), runs_(std::move(runs)) {}

  const std::vector<Run>& runs() const { return runs_; }
  uint64_t size() const;
  // Reading and writing throw ErrorKind::damaged outside the runs.
  Bytes read(uint64_t offset, size_t count) const;
  void write(uint64_t offset, ByteView data) const;

 private:
  uint64_t sector_at(uint64_t offset) const;

  std::shared_ptr<Disk> disk_;
  std::vector<Run> runs_;
};

}  // namespace legacyfs::gcos6
