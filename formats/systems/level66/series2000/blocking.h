#pragma once

#include "devices/base/bytes.h"
#include "formats/model/options.h"

// No label need say how a Series 2000 file is blocked, so the trailers' counts must give it away.
namespace legacyfs::series2000 {

constexpr uint8_t usual_banner = 041;
constexpr uint8_t usual_pad = 077;

constexpr bool is_banner(uint8_t character) { return character >= 040 && character <= 057; }

// What probing needs to know of a block.
struct BlockShape {
  explicit BlockShape(ByteView block);

  uint32_t size;
  uint32_t last_run = 0;  // how many characters at its end are the same
  uint8_t first = 0;
  uint8_t last = 0;
};

// The blocks of a file on all its reels, and what its labels say. A count is 0 if they give none.
struct Census {
  std::vector<BlockShape> blocks;
  uint64_t stated_blocks = 0;
  uint64_t stated_records = 0;
  size_t stated_lrecl = 0;
};

struct Blocking {
  std::optional<uint8_t> banner;  // that of the first data block
  bool takes_any_banner = true;
  size_t lrecl = 0;  // 0: a block is a record
  size_t block_size = 0;
  uint8_t pad = usual_pad;
  // Set where the trailer counts some records of pad characters as data: only so many at the end of
  // the file are padding.
  std::optional<size_t> final_pads;
  std::string note;

  // In a file with banners, any other block is a checkpoint.
  bool is_data(uint8_t first) const {
    return !banner || (takes_any_banner ? is_banner(first) : first == banner);
  }
};

// Throws ErrorKind::usage unless it is yes, no or a banner in octal.
void require_banner_value(const std::string& value);
// What banner= and pad= say, for a file that has no blocks to go by.
Blocking given_blocking(const Options& options);
Blocking find_blocking(const Census& census, const Options& options);

}  // namespace legacyfs::series2000
