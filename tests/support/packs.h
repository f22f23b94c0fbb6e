#pragma once

#include <map>

#include "tests/support/data.h"

namespace legacyfs::test {

struct PackRecord {
  Bytes key;
  Bytes data;
};

struct DataSetLabel {
  std::string name = "DATA";
  uint16_t dsorg = 0x4000;
  uint8_t recfm = 0x90;
  size_t lrecl = 80;
  size_t blksize = 800;
  std::vector<std::pair<uint32_t, uint32_t>> extents = {{10, 19}};  // first and last track
  size_t volume_sequence = 1;
  bool is_last_volume = true;
};

// Lays out a 2311 pack byte by byte, with its VTOC on tracks 1 and 2.
class PackImage {
 public:
  static constexpr uint32_t heads = 10;

  explicit PackImage(uint32_t cylinders = 8, const std::string& serial = "PACK01");

  static Bytes cchh(uint32_t track) { return be(track / heads, 2) + be(track % heads, 2); }
  static Bytes extent(uint32_t first, uint32_t last) {
    return hex("0100") + cchh(first) + cchh(last);
  }

  // Three blocks go on a track, and an empty one is an end of file.
  PackImage& data_set(const DataSetLabel& label, const std::vector<PackRecord>& blocks);
  PackImage& sequential(const DataSetLabel& label, const std::vector<Bytes>& blocks);
  // ALPHA (25 numbered cards, ISPF statistics), its alias BETA, and EMPTY.
  PackImage& library(DataSetLabel label);

  // With the labels, on the tracks of the VTOC.
  std::vector<PackRecord> records_on(uint32_t track) const;
  Bytes ckd() const;
  // With `shadowed`, a shadow that holds only those tracks.
  Bytes cckd(int compression, bool is_64_bit = false,
             const std::vector<uint32_t>& shadowed = {}) const;

  std::vector<Bytes> labels;  // of 140 bytes; the first is the format 4
  std::map<uint32_t, std::vector<PackRecord>> tracks;

 private:
  Bytes header(const std::string& magic) const;
  Bytes track_image(uint32_t track) const;

  uint32_t cylinders_;
};

// The directory block of `PackImage::library`, given the addresses of ALPHA and EMPTY.
Bytes sample_directory(uint32_t alpha, uint32_t empty);
// CARDS (100 numbered lines) and LIB.
PackImage sample_pack();
// DATA: an index record, an empty slot, a spanned record, and an interval of two blocks.
PackImage vsam_pack();

// The records of an IEBCOPY unload of that library, and a NETDATA transmission of any records.
std::vector<Bytes> sample_unload();
Bytes netdata(const std::string& name, const std::string& utility,
              const std::vector<Bytes>& records);

}  // namespace legacyfs::test
