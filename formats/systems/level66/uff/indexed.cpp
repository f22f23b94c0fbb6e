#include "formats/systems/level66/uff/region.h"

namespace legacyfs::level66 {
namespace {

// By word of an interval. Line 0 is the dummy record: a zero word and a pointer.
constexpr size_t line_numbers = 2;  // the highest is in the right half
constexpr size_t dummy_record = 3;
constexpr size_t record_header_size = 8;

struct Line {
  size_t number;
  size_t offset;  // in bytes
  size_t size;
  uint64_t pointer;
};

// The offsets are half words, from the end of the interval backwards.
uint64_t offset_of(const Interval& interval, size_t line) {
  return (line % 2 == 0 ? right_half : left_half)(interval[interval.size() - 1 - line / 2]);
}

// The dummy's offset shows the unit of the others, in bytes. 0 if it shows none.
size_t offset_unit_of(const Interval& interval) {
  const uint64_t offset = offset_of(interval, 0);
  return offset == dummy_record ? 4 : offset == 4 * dummy_record ? 1 : 0;
}

// With the dummy.
std::vector<Line> lines_of(const Interval& interval) {
  constexpr uint64_t is_deleted = 0400000;
  const uint64_t highest = right_half(interval[line_numbers]);
  if (highest >= interval.size()) throw damage("it claims {} lines", highest + 1);
  if (offset_unit_of(interval) == 0) throw damage("the unit of its line offsets cannot be told");
  std::vector<Line> lines;
  for (size_t line = 0; line <= highest; ++line) {
    if ((offset_of(interval, line) & is_deleted) != 0) continue;
    const size_t at = offset_of(interval, line) * offset_unit_of(interval);
    lines.push_back({line, at, right_half(word_at(interval, at)), word_at(interval, at + 4)});
  }
  return lines;
}

// The line that runs into another, or into the offsets, if each has `header` bytes beside its size.
std::optional<size_t> find_overlap(std::vector<Line> lines, const Interval& interval,
                                   size_t header) {
  std::ranges::sort(lines, {}, &Line::offset);
  size_t end = 4 * interval.size() - 2 * (right_half(interval[line_numbers]) + 1);
  for (auto line = lines.rbegin(); line != lines.rend(); end = line->offset, ++line) {
    const size_t size = line->number == 0 ? record_header_size : header + line->size;
    if (size < record_header_size || line->offset + size > end) return line->number;
  }
  return std::nullopt;
}

// The manual does not say whether a size counts the header. It does if records overlap otherwise.
bool sizes_count_header(const Region& region) {
  size_t fitting_without = 0;
  size_t fitting_with = 0;
  region.for_each([&](const Interval& interval, uint64_t) {
    const std::vector<Line> lines = lines_of(interval);
    if (!find_overlap(lines, interval, record_header_size)) {
      fitting_without += lines.size() > 2 ? 1 : 0;
    } else if (!find_overlap(lines, interval, 0)) {
      ++fitting_with;
    }
  });
  return fitting_with > fitting_without;
}

}  // namespace

bool looks_indexed(const Region& region) {
  const Interval first = region.read(0);
  return first[dummy_record] == 0 && offset_unit_of(first) != 0 &&
         right_half(first[line_numbers]) < first.size();
}

Survey survey_indexed(const Region& region, const Options& options) {
  Survey survey{.info = region.info(Organization::indexed)};
  const size_t counted = sizes_count_header(region) ? record_header_size : 0;
  if (counted > 0) survey.info.note += "; record sizes count their headers";
  survey.damage = region.for_each([&](const Interval& interval, uint64_t index) {
    const std::vector<Line> lines = lines_of(interval);
    if (const auto line = find_overlap(lines, interval, record_header_size - counted))
      throw damage("the size of line {} makes it overlap what follows", *line);
    for (const Line& line : lines) {
      survey.links.push_back({region.first_number + index, line.number, line.pointer});
      if (line.number == 0) continue;
      survey.links.back().place = survey.places.size();
      survey.places.push_back(
          {{4 * region.start_of(index) + line.offset + record_header_size, line.size - counted}});
    }
  });
  // The figure's ruler gives the line 9 bits of a pointer, but no text does.
  const auto with_line_of = [](unsigned bits) {
    return [bits](const ChainLink& link) { return link.interval << bits | link.position; };
  };
  order_records(survey, std::vector<Addressing>{with_line_of(9), with_line_of(18)}, options);
  return survey;
}

}  // namespace legacyfs::level66
