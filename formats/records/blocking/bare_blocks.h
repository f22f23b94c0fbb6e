#pragma once

#include "devices/image/image_file.h"
#include "formats/records/blocking/blocked_file.h"

namespace legacyfs {

// How a host file, which has no blocks, is cut into pieces that can stand for them.
struct BareFraming {
  enum class Unit {
    run,               // `run_size` bytes
    described_block,   // as its BDW says
    described_record,  // as its RDW says
    decimal_record,
    decimal_segment,
    foreign_record,  // the data alone, after a length that is not IBM's
  };

  Unit unit = Unit::run;
  uint64_t start = 0;  // behind any header
  size_t run_size = 0;
  size_t record_size = 1;  // bytes at the end that are less than this are a run of their own
  Field length{0, 2};      // these three describe a foreign length
  bool is_little_endian = false;
  bool counts_itself = true;

  // The foreign length for a record of that size.
  Bytes length_word(size_t size) const;
};

BareFraming choose_framing(const ImageFile& image, const RecordFormat& format,
                           const Options& options);

std::shared_ptr<BlockSource> make_bare_blocks(std::shared_ptr<const ImageFile> image,
                                              const BareFraming& framing);

// ASCII or EBCDIC, by the start of the records. Throws ErrorKind::usage if skip= passes the end.
std::shared_ptr<const Charset> guess_bare_code_page(const ImageFile& image, const Options& options);

// The records of an image without labels or a container, as recfm= and lrecl= describe them. `info`
// gets their format and code page.
std::shared_ptr<BlockedFile> open_bare_file(const std::shared_ptr<ImageFile>& image,
                                            const Options& options, FileInfo info = {});

}  // namespace legacyfs
