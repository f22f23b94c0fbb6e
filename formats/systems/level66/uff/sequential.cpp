#include <bit>

#include "formats/systems/level66/uff/region.h"

namespace legacyfs::level66 {
namespace {

struct Segment {
  uint64_t code;  // the left half of its header
  Units units;
};

// Whether records start on words, and whether the active size counts the header, is unknown.
std::vector<Segment> segments_in(const Interval& interval) {
  const uint64_t active = left_half(interval[0]);
  for (const size_t alignment : {4, 1}) {
    for (const uint64_t end : {active, active + interval_header_size}) {
      std::vector<Segment> segments;
      size_t at = interval_header_size;
      while (at < end && at + 4 <= 4 * interval.size() && word_at(interval, at) != 0) {
        const uint64_t header = word_at(interval, at);
        segments.push_back({left_half(header), {at + 4, right_half(header)}});
        at = round_up(at + 4 + right_half(header), alignment);
      }
      if (at == round_up(end, alignment) && at <= 4 * interval.size()) return segments;
    }
  }
  throw damage("its record sizes do not add up to its active size");
}

// The segment codes are 1 for the first, 3 for a middle one and 2 for the last. Their place in the
// header is unknown, but a first segment shows it: it has one bit, and ends its interval.
class SegmentJoiner {
 public:
  explicit SegmentJoiner(std::vector<RecordPlace>& places) : places_(places) {}

  void add(const Segment& segment, bool is_first_here, bool is_last_here) {
    if (first_code_ == 0 && std::has_single_bit(segment.code)) first_code_ = segment.code;
    const bool is_middle = open_ && segment.code == 3 * first_code_;
    if (!open_ && segment.code == 0) {
      places_.push_back({segment.units});
    } else if (!open_ && segment.code == first_code_ && is_last_here) {
      open_ = {segment.units};
    } else if (open_ && is_first_here &&
               (is_middle ? is_last_here : segment.code == 2 * first_code_)) {
      open_->later_segments.push_back(segment.units);
      if (!is_middle) places_.push_back(*std::exchange(open_, std::nullopt));
    } else {
      throw damage(
          "a record header has the bits {:06o}, which are not the segment code that is due",
          segment.code);
    }
  }

  bool is_open() const { return open_.has_value(); }

 private:
  std::vector<RecordPlace>& places_;
  uint64_t first_code_ = 0;
  std::optional<RecordPlace> open_;
};

}  // namespace

Survey survey_sequential(const Region& region) {
  Survey survey{.info = region.info(Organization::sequential)};
  SegmentJoiner joiner(survey.places);
  uint64_t due = 0;
  survey.damage = region.for_each([&](const Interval& interval, uint64_t index) {
    if (index != due++) throw damage("it follows one that was never written");
    std::vector<Segment> segments = segments_in(interval);
    for (Segment& segment : segments) {
      segment.units.start += 4 * region.start_of(index);
      joiner.add(segment, &segment == &segments.front(), &segment == &segments.back());
    }
  });
  if (!survey.damage && joiner.is_open())
    survey.damage = damage("it ends inside a partitioned record");
  return survey;
}

}  // namespace legacyfs::level66
