#pragma once

#include <optional>

#include "tests/support/data.h"

namespace legacyfs::test {

// What the labels of one file say.
struct FileLabels {
  std::string name = "DATA";
  char format = 'F';
  char attribute = 'B';
  size_t lrecl = 80;
  size_t blksize = 800;
  char control = ' ';
  size_t prefix = 0;
  size_t section = 1;
  size_t sequence = 0;  // 0: by position
  std::string expires = " 00000";
  std::string trailer = "EOF";
  std::optional<size_t> block_count;
  std::vector<std::string> user_labels;
};

// Lays out a tape with no help from the product's writers.
class TapeImage {
 public:
  static TapeImage ibm(const std::string& serial = "VOL001");
  static TapeImage ansi(const std::string& serial = "VOL001", char version = '3');

  TapeImage& block(Bytes data);
  TapeImage& blocks(const std::vector<Bytes>& data);
  TapeImage& mark();
  TapeImage& label(const std::string& text);
  TapeImage& file(const FileLabels& labels, const std::vector<Bytes>& data);
  // Puts a number of 3 bytes before each block so far, as on OS/3's block-numbered tapes.
  TapeImage& number_blocks(bool only_labels = false);

  // `compression` is 0, 1 for zlib or 2 for bzip2.
  Bytes aws(size_t chunk_size = 65535, int compression = 0) const;
  Bytes simh(bool pads = true) const;
  Bytes tpc() const;

 private:
  std::vector<std::optional<Bytes>> items_;
  bool is_ascii_ = false;
  size_t files_ = 0;
};

// CARDS (FB, 2500 numbered lines), NOTES (VB text), PACKED (FB, binary), REPORT (FBA) and EMPTY.
TapeImage sample_tape();

}  // namespace legacyfs::test
