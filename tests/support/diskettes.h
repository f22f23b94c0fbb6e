#pragma once

#include <map>

#include "tests/support/data.h"

namespace legacyfs::test {

// Lays out a single-sided 8-inch diskette.
class DisketteImage {
 public:
  explicit DisketteImage(Bytes bytes = Bytes(77 * 26 * 128)) : flat(std::move(bytes)) {}

  static size_t number_of(int cylinder, int sector) { return cylinder * 26 + sector - 1; }
  DisketteImage& sector(int cylinder, int sector, const Bytes& data);
  // An exchange label. Addresses are cchss; `more` is put at its offsets.
  static std::string file_label(const std::string& name, size_t block_length, int first, int last,
                                int end_of_data, const std::map<size_t, std::string>& more = {});

  // `types` gives some sectors, by number, an ImageDisk type other than "good". -1 leaves one out.
  Bytes imd(const std::map<size_t, int>& types = {}) const;

  Bytes flat;
};

// CARDS: 30 numbered lines on cylinders 1 and 2, with EBCDIC labels.
DisketteImage sample_diskette();

// A diskette with one part of BIG, a sector for each block. `part` is as the label has it: C01.
DisketteImage diskette_part(const std::string& part, const std::vector<Bytes>& blocks,
                            size_t block_length = 80, std::map<size_t, std::string> more = {});

}  // namespace legacyfs::test
