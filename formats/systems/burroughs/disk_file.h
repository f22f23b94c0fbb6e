#pragma once

#include "devices/base/chunk_cache.h"
#include "devices/tape/tape.h"
#include "formats/model/volume.h"

namespace legacyfs::burroughs {

// The disk file header, by digits.
namespace dfh {
constexpr size_t size = 420;  // in bytes
constexpr Field record_digits{0, 5};
constexpr Field records_per_block{5, 3};
constexpr Field areas{8, 2};  // counted from 0 or from 1, so never relied on
constexpr Field records{10, 8};
constexpr size_t organization = 29;
constexpr Field segments_per_area{33, 7};
}  // namespace dfh

constexpr size_t security_size = 25;
constexpr size_t disk_segment = 100;
constexpr size_t pack_sector = 180;

// A disk or pack file as a library tape holds it: its header, and its segments in tape blocks.
class DiskFile final : public Entry, public std::enable_shared_from_this<DiskFile> {
 public:
  struct Piece {
    std::shared_ptr<Tape> tape;
    uint64_t position;  // of the tape block
    size_t offset;      // of the segments in it
    uint64_t end;       // of those in the file, in bytes
  };

  std::string name() const override { return file_name; }
  std::optional<Timestamp> modified() const override { return dumped; }
  Attributes attributes() const override;
  std::shared_ptr<RecordFile> open_file(const Options& options) override;
  std::shared_ptr<Directory> open_beside() override;

  uint64_t record_digits() const;
  uint64_t records_per_block() const;
  uint64_t records() const;
  size_t segment_size() const { return is_from_pack ? pack_sector : disk_segment; }
  // Each block starts on a segment.
  uint64_t block_stride() const {
    return round_up(divide_up(record_digits() * records_per_block(), 2), segment_size());
  }
  uint64_t size() const { return pieces.empty() ? 0 : pieces.back().end; }
  // Whether it is a relative or an indexed data file.
  bool has_slots() const;
  bool is_relative() const;
  bool is_copy() const { return kind.starts_with("SYSTEM/COPY"); }

  // Reading and overwriting throw ErrorKind::damaged past what was dumped.
  Bytes read(uint64_t offset, size_t count) const;
  void overwrite(uint64_t offset, ByteView bytes) const;

  std::string file_name;
  std::string pack_name;
  std::string kind;  // of the library tape
  std::optional<Timestamp> dumped;
  Bytes header;  // packed
  Bytes security;
  bool is_from_pack = false;
  bool is_expanded = false;  // on a 7-track tape the data is, too
  bool is_salvaged = false;
  std::vector<Piece> pieces;
  std::string fault;  // why no more pieces follow
  // On the tape, with its ID and header records.
  uint64_t begin = 0;
  uint64_t end = 0;

 private:
  uint64_t cache_id_ = next_cache_id();
};

using DiskFiles = std::vector<std::shared_ptr<DiskFile>>;

std::shared_ptr<RecordFile> open_slotted_file(const std::shared_ptr<const DiskFile>& file,
                                              const Options& options);

// The card files within a pseudo-deck. Null if `deck` is none, or has none.
std::shared_ptr<Directory> open_card_files(const std::shared_ptr<const DiskFile>& deck);

}  // namespace legacyfs::burroughs
