#pragma once

#include "formats/model/options.h"
#include "formats/systems/gcos6/intervals.h"

// The records of a sequential file lie in its intervals as segments, each behind a header.
namespace legacyfs::gcos6 {

constexpr size_t segment_header_size = 4;
// In the top bits of the length.
constexpr uint64_t goes_on = 0x4000;
constexpr uint64_t is_continuation = 0x8000;

struct Segments {
  Bytes interval;
  std::vector<Field> places;      // by line, with the header
  std::optional<bool> is_padded;  // unknown without a record of odd length

  size_t size() const { return places.size(); }
  ByteView data(size_t line) const {
    return slice_from(slice(interval, places[line]), segment_header_size);
  }
  bool has(size_t line, uint64_t flag) const {
    return (read_be(interval, record_length.shifted(places[line].offset)) & flag) != 0;
  }
  bool starts_live_record(size_t line) const {
    return !has(line, is_continuation) &&
           read_be(interval, record_status.shifted(places[line].offset)) == live;
  }
};

// Throws ErrorKind::damaged.
Segments segments_in(const Intervals& intervals, uint64_t number);

// Whether a record of odd length is to be followed by a pad byte: as the file shows it, or else
// align=, or else the other files of its volume. Throws ErrorKind::not_permitted if none does.
bool pads_odd_records(const File& file, const Options& options);

}  // namespace legacyfs::gcos6
