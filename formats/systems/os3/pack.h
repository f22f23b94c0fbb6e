#pragma once

#include "formats/labels/vtoc/vtoc.h"
#include "formats/model/new_file.h"

namespace legacyfs::os3 {

// The parts of the labels that are Sperry's own.
namespace format1 {
constexpr Field partition_count{61, 1};
constexpr Field file_type{62, 1};
constexpr size_t partition_size = 5;
constexpr Field block_size{64, 2};  // these two for each partition
constexpr Field record_size{66, 2};
}  // namespace format1

namespace format2 {
constexpr uint8_t key_byte = 0x02;
constexpr Field directory_lace{28, 8};  // of a library: a factor and an adjustment
constexpr Field text_lace{36, 8};
constexpr Field blocks_per_track{46, 2};
constexpr Field partition_extents{48, 80};
constexpr Field flags{134, 1};
constexpr unsigned directory_is_laced = 0x10;
constexpr unsigned text_is_laced = 0x20;
}  // namespace format2

constexpr size_t sector_size = 256;

// An OS/3 pack, on exactly one of the two kinds of disk.
struct Pack {
  explicit Pack(const std::shared_ptr<SectorDisk>& disk)
      : sectors(disk), vtoc(vtoc::LabelDevice::on(disk)) {}
  explicit Pack(const std::shared_ptr<TrackDisk>& disk)
      : tracks(disk), vtoc(vtoc::LabelDevice::on(disk)) {}

  std::shared_ptr<SectorDisk> sectors;
  std::shared_ptr<TrackDisk> tracks;
  vtoc::Vtoc vtoc;

  // Whether the label has a partition count, a file type and a format 2, as IBM's have not.
  bool is_own_label(const vtoc::Label& format1) const;
  // Throws ErrorKind::damaged.
  const vtoc::Label& format2_of(const vtoc::Label& format1) const;
};

bool is_file_label(const vtoc::Label& label);
// SAM, DAM, nonindexed, ISAM, MIRAM (which IRAM shares) or SAT; empty for any other type.
std::string_view file_type_of(const vtoc::Label& format1);

// The part of a file that has one block size and its own block numbers.
class Partition {
 public:
  // `number` counts from 1.
  Partition(std::shared_ptr<const Pack> pack, const vtoc::Label& format1, unsigned number);

  // Takes a library's blocks in the order that its lace gives. Throws if that is no order.
  void lace_as_library();

  size_t block_size() const { return block_size_; }
  size_t record_size() const { return record_size_; }
  uint64_t blocks() const { return tracks_.size() * slots_.size(); }
  // `index` counts from 0. Empty for a block that was never written.
  Bytes read(uint64_t index) const;
  // Puts `data` over the start of a block that exists.
  void overwrite(uint64_t index, ByteView data);

 private:
  void lay_out(size_t blocks_per_track, uint64_t factor = 1, uint64_t adjustment = UINT64_MAX);
  uint64_t first_sector_of(uint64_t index) const;

  std::shared_ptr<const Pack> pack_;
  vtoc::Label format2_;
  unsigned number_;
  size_t block_size_;
  size_t record_size_;
  vtoc::TrackList tracks_;
  std::vector<size_t> slots_;  // on its track, from 0, for each block of a track
};

[[noreturn]] void refuse_to_allocate();

void require_expired_file(const vtoc::Label& format1, const Options& options);

}  // namespace legacyfs::os3
