#pragma once

#include "formats/systems/level66/uff/survey.h"

namespace legacyfs::level66 {

using Interval = std::vector<uint64_t>;

// An interval starts with its active size and its free space in bytes, and its own number.
constexpr size_t interval_header_size = 8;

// The control intervals of a UFF file. They are indexed from 0.
struct Region {
  WordImage image;
  uint64_t start, stride;  // in words
  uint64_t first_number;
  std::string fault;  // why intervals are missing at the end
  uint64_t first_written = 0;

  uint64_t count() const { return (image.size() - start) / stride; }
  uint64_t start_of(uint64_t index) const { return start + index * stride; }
  Interval read(uint64_t index) const { return image.read(start_of(index), stride); }
  // The first word of the first interval that was written.
  uint64_t usual_sizes() const { return image.read(start_of(first_written), 1)[0]; }
  // False for one that was never written. Throws ErrorKind::damaged if it has another number.
  bool is_written(std::span<const uint64_t> header, uint64_t index) const;
  Error within(const Error& error, uint64_t index) const;
  FileInfo info(Organization organization) const;

  // Calls `visit` with each interval, up to the first damage, which is returned.
  std::optional<Error> for_each(
      const std::function<void(const Interval&, uint64_t index)>& visit) const;
};

// Finds a run of at least so many numbered intervals; with blksize=, one will do. The region starts
// at the first interval that was written.
std::optional<Region> find_region(const WordImage& image, const Options& options,
                                  size_t least_intervals);

// With the intervals before it that are zeros, or have the right number: back to start=, or else to
// the number 1.
Region with_unwritten_start(Region region, const Options& options);

// Each organisation says whether the region looks like it, and opens it.
Survey survey_sequential(const Region& region);
bool looks_indexed(const Region& region, const Options& options);
Survey survey_indexed(const Region& region, const Options& options);
bool looks_relative(const Region& region, const Options& options);
std::shared_ptr<RecordFile> open_relative(const Region& region, const Options& options);

}  // namespace legacyfs::level66
