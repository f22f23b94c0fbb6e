#include "formats/systems/level66/uff/region.h"

namespace legacyfs::level66 {
namespace {

// By word of an interval. Line 0 is the dummy record: a zero word and a pointer.
constexpr size_t line_numbers = 2;  // the highest is in the right half
constexpr size_t dummy_record = 3;
constexpr size_t record_header_size = 8;

uint64_t half_word(const Interval& interval, size_t index) {
  return (index % 2 == 0 ? left_half : right_half)(interval[index / 2]);
}

// The dummy's offset shows the unit of the others, in bytes. 0 if it shows none.
size_t unit_of_offset(uint64_t offset) {
  return offset == dummy_record ? 4 : offset == 4 * dummy_record ? 1 : 0;
}

// The offsets are half words, from the end of the interval backwards. The rest of a sector may
// follow that end, so it is found by the dummy's offset. In half words; 0 if there is none.
size_t find_offsets_end(const Region& region, const Options& options) {
  const Interval first = region.read(0);
  const size_t whole = 2 * first.size();
  const size_t most_left = region.stride % sector_words == 0 ? 2 * sector_words : 2;
  size_t last_used = whole;
  while (last_used > 0 && half_word(first, last_used - 1) == 0) --last_used;
  const size_t given = options.number(option::blksize).value_or(0);
  for (const size_t end : {2 * divide_up(given, 4), given / 2, last_used}) {
    if (end <= whole && end > 2 * (dummy_record + 2) && end + most_left > whole &&
        unit_of_offset(half_word(first, end - 1)) != 0)
      return end;
  }
  return 0;
}

struct Line {
  size_t number;
  size_t offset;  // in bytes
  size_t size;
  uint64_t pointer;
};

struct LinedPage {
  LinedPage(const Interval& interval, size_t offsets_end) : free_space(right_half(interval[0])) {
    constexpr uint64_t is_deleted = 0400000;
    const uint64_t highest = right_half(interval[line_numbers]);
    if (highest >= offsets_end / 2) throw damage("it claims {} lines", highest + 1);
    const size_t unit = unit_of_offset(half_word(interval, offsets_end - 1));
    if (unit == 0) throw damage("the unit of its line offsets cannot be told");
    room_end = 2 * (offsets_end - highest - 1);
    for (size_t line = 0; line <= highest; ++line) {
      const uint64_t offset = half_word(interval, offsets_end - 1 - line);
      if ((offset & is_deleted) != 0) continue;
      const size_t at = offset * unit;
      lines.push_back({line, at, right_half(word_at(interval, at)), word_at(interval, at + 4)});
    }
  }

  // `uncounted` is the bytes of a record's header that its size leaves out.
  static size_t room_of(const Line& line, size_t uncounted) {
    return line.number == 0 ? record_header_size : uncounted + line.size;
  }

  // The line that runs into another, or into the offsets.
  std::optional<size_t> find_overlap(size_t uncounted) const {
    std::vector<Line> sorted = lines;
    std::ranges::sort(sorted, {}, &Line::offset);
    size_t end = room_end;
    for (auto line = sorted.rbegin(); line != sorted.rend(); end = line->offset, ++line) {
      const size_t room = room_of(*line, uncounted);
      if (room < record_header_size || line->offset + room > end) return line->number;
    }
    return std::nullopt;
  }

  // For a page of one record, give or take the rest of a word.
  bool leaves_its_free_space(size_t uncounted) const {
    const size_t end = lines.back().offset + room_of(lines.back(), uncounted) + free_space;
    return end + 4 > room_end && end < room_end + 4;
  }

  std::vector<Line> lines;  // with the dummy
  size_t room_end;          // where the offsets begin
  size_t free_space;
};

// The manual does not say whether a size counts the header. It does if records overlap otherwise.
// Nothing if no interval shows it.
std::optional<bool> sizes_count_header(const Region& region, size_t offsets_end) {
  int64_t votes = 0;
  region.for_each([&](const Interval& interval, uint64_t) {
    const LinedPage page(interval, offsets_end);
    const bool fits_without = !page.find_overlap(record_header_size);
    const bool fits_with = !page.find_overlap(0);
    if (fits_with != fits_without) {
      votes += fits_with ? 1 : -1;
    } else if (fits_with && page.lines.size() > 2) {
      --votes;
    } else if (fits_with && page.lines.size() == 2) {
      votes += page.leaves_its_free_space(0)                    ? 1
               : page.leaves_its_free_space(record_header_size) ? -1
                                                                : 0;
    }
  });
  return votes == 0 ? std::nullopt : std::optional(votes > 0);
}

}  // namespace

bool looks_indexed(const Region& region, const Options& options) {
  const Interval first = region.read(0);
  return first[dummy_record] == 0 && first[line_numbers] >> 34 == 0 &&
         right_half(first[line_numbers]) < first.size() && find_offsets_end(region, options) != 0;
}

Survey survey_indexed(const Region& region, const Options& options) {
  Survey survey{.info = region.info(Organization::indexed)};
  const size_t found_end = find_offsets_end(region, options);
  const size_t offsets_end = found_end > 0 ? found_end : 2 * region.stride;
  const auto counts_header = options.has(option::rdwlength)
                                 ? options.text(option::rdwlength) == "inclusive"
                                 : sizes_count_header(region, offsets_end);
  if (!counts_header)
    survey.info.note +=
        "; record sizes are taken not to count their headers, which rdwlength=inclusive says they "
        "do";
  const size_t counted = counts_header == true ? record_header_size : 0;
  survey.damage = region.for_each([&](const Interval& interval, uint64_t index) {
    const LinedPage page(interval, offsets_end);
    if (const auto line = page.find_overlap(record_header_size - counted))
      throw damage("the size of line {} makes it overlap what follows", *line);
    for (const Line& line : page.lines) {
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
