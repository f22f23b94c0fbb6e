#pragma once

#include <functional>

#include "formats/model/options.h"
#include "formats/model/record_file.h"
#include "formats/systems/level66/uff/word_image.h"

// The region that describes a UFF or ISP file has an unknown layout, so its records are found by
// probing, and listed once.
namespace legacyfs::level66 {

struct RecordPlace {
  Units units;
  bool is_live = true;
  std::vector<Units> later_segments;
};

// A record, or a dummy, with its pointer to the next in key order.
struct ChainLink {
  uint64_t interval;
  uint64_t position;  // its line, or the word at which it starts
  uint64_t pointer;
  std::optional<size_t> place;
};

struct Survey {
  FileInfo info;
  unsigned unit_bits = 9;
  std::vector<RecordPlace> places;
  std::vector<ChainLink> links;
  std::optional<Error> damage;  // after the last place
};

// The pointer that would lead to a link, in one reading of the manual.
using Addressing = std::function<uint64_t(const ChainLink&)>;

// Adds to the note how the records are ordered, and with order=chain puts them in the order of the
// pointers. The right reading is the one that reaches every record.
void order_records(Survey& survey, std::span<const Addressing> readings, const Options& options);

// Its records can be rewritten at the same size.
std::shared_ptr<RecordFile> open_surveyed(const WordImage& image, Survey survey,
                                          const Options& options);

}  // namespace legacyfs::level66
