#pragma once

#include "formats/model/whole_image.h"
#include "formats/records/access/slot_file.h"
#include "formats/systems/level66/gfrc.h"

// UFF and ISP disk files in host files of packed words. The region that describes such a file has
// an unknown layout, so its records are found by probing, and listed once.
namespace legacyfs::level66 {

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

// Units are 9-bit bytes in UFF, and six-bit characters in ISP.
struct RecordPlace {
  uint64_t start = 0;  // in units, from the start of the file
  uint32_t size = 0;
  bool is_live = true;
  uint64_t status_word = 0;  // in a relative file: where its in-use bit is
};

struct Survey {
  FileInfo info;
  unsigned unit_bits = 9;
  std::vector<RecordPlace> places;
  std::optional<Error> damage;  // after the last place
};

// Records can be rewritten at the same size, and those of a relative file deleted.
Volume word_file_volume(std::shared_ptr<ImageFile> image,
                        Survey (*survey)(const WordImage&, const Options&));

}  // namespace legacyfs::level66
