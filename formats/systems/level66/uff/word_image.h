#pragma once

#include "devices/image/image_file.h"
#include "formats/systems/level66/machine.h"

namespace legacyfs::level66 {

// Units are 9-bit bytes in UFF, and six-bit characters in ISP. They count from the file's start.
struct Units {
  uint64_t start = 0;
  uint64_t size = 0;
};

// A disk file whose words are packed as on a 9-track tape.
class WordImage {
 public:
  explicit WordImage(std::shared_ptr<ImageFile> image) : image_(std::move(image)) {}

  uint64_t size() const { return image_->size() * 8 / word_bits; }
  // Fewer where the file ends.
  std::vector<uint64_t> read(uint64_t first, size_t count) const;
  void write(uint64_t first, std::span<const uint64_t> words) const;

 private:
  std::shared_ptr<ImageFile> image_;
};

// The records of such a file as bytes: one for each unit, or else their words, packed.
struct RecordUnits {
  WordImage image;
  unsigned unit_bits = 9;
  bool shows_words = false;

  // Throws ErrorKind::damaged for a ninth bit that a byte would lose.
  Bytes read(Units place) const;
  // Throws unless `record` has the size that `read` gives.
  void rewrite(Units place, ByteView record) const;
  void write_units(uint64_t start, std::span<const uint64_t> values) const;
};

// The 36 bits from a 9-bit byte on. Throws ErrorKind::damaged outside the words.
uint64_t word_at(std::span<const uint64_t> words, size_t byte);

}  // namespace legacyfs::level66
