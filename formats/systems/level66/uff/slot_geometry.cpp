#include "formats/systems/level66/uff/slot_geometry.h"

namespace legacyfs::level66 {
namespace {

constexpr size_t intervals_to_judge_by = 256;

// Where intervals start on sectors, only their header tells how much of the last one is theirs.
// 0 if it leaves no rest, or tells nothing.
size_t stated_size_of(const Region& region) {
  const size_t whole = 4 * region.stride;
  const size_t stated = left_half(region.usual_sizes()) + right_half(region.usual_sizes());
  const bool leaves_rest =
      region.stride % sector_words == 0 && stated + interval_header_size < whole &&
      stated + interval_header_size + 4 * sector_words > whole && stated > 2 * interval_header_size;
  return leaves_rest ? stated : 0;
}

// Where the last slot that holds a record ends, if intervals had all of their stride.
size_t end_of_records(const Region& region, size_t slot_size) {
  const SlotGeometry whole{4 * region.stride, slot_size};
  size_t slots = 0;
  for (uint64_t index = 0; index < std::min<uint64_t>(region.count(), intervals_to_judge_by);
       ++index) {
    const Interval interval = region.read(index);
    for (size_t number = slots; number < whole.slots(); ++number) {
      const uint64_t header = word_at(interval, whole.offset_of(number));
      if (slot::is_in_use(header) && slot::is_header(header, slot_size)) slots = number + 1;
    }
  }
  return whole.offset_of(slots);
}

// The active size may leave out the interval's header. No guess may cut off a record.
size_t settled_size(const Region& region, size_t stated, size_t slot_size) {
  const uint64_t active = left_half(region.usual_sizes());
  const size_t end = end_of_records(region, slot_size);
  const size_t with_header = stated + interval_header_size;
  if (end > with_header) return 4 * region.stride;
  return end > stated || active % slot_size == 0 ? with_header : stated;
}

// The manual's formula has slots of exactly a header and a record, but they may start on words.
std::vector<size_t> possible_slot_sizes(size_t interval_size, const Options& options) {
  const size_t lrecl = options.number(option::lrecl).value_or(0);
  const std::string alignment = options.text(option::align);
  std::vector<size_t> sizes;
  for (size_t size = slot::header_size + 1; size + interval_header_size <= interval_size; ++size) {
    const bool is_exact = alignment != "word" && size == slot::header_size + lrecl;
    const bool is_rounded = alignment != "byte" && size == round_up(slot::header_size + lrecl, 4);
    if (lrecl > 0 ? is_exact || is_rounded : alignment != "word" || size % 4 == 0)
      sizes.push_back(size);
  }
  if (sizes.empty())
    fail(ErrorKind::unsupported, "intervals of {} bytes hold no record of {}", interval_size,
         lrecl);
  return sizes;
}

// The headers of an interval that are not zero; nothing if one is no header.
std::optional<std::vector<uint64_t>> headers_in(const Interval& interval,
                                                const SlotGeometry& geometry) {
  std::vector<uint64_t> headers;
  for (size_t number = 0; number < geometry.slots(); ++number) {
    const uint64_t header = word_at(interval, geometry.offset_of(number));
    if (!slot::is_header(header, geometry.slot_size)) return std::nullopt;
    if (header != 0) headers.push_back(header);
  }
  return headers;
}

// Keeps the slot sizes that find the most records, and returns the headers that one of them finds.
// An interval that fits none is damaged, and decides nothing.
std::vector<uint64_t> keep_fitting(std::vector<size_t>& sizes, const Interval& interval,
                                   size_t interval_size) {
  std::vector<size_t> kept;
  std::vector<uint64_t> best;
  const auto rank = [](const std::vector<uint64_t>& headers) {
    return std::pair(std::ranges::count_if(headers, slot::is_in_use), headers.size());
  };
  for (const size_t size : sizes) {
    const auto headers = headers_in(interval, {interval_size, size});
    if (!headers || rank(*headers) < rank(best)) continue;
    if (rank(*headers) > rank(best)) kept.clear();
    kept.push_back(size);
    best = *headers;
  }
  if (!kept.empty()) sizes = std::move(kept);
  return best;
}

// Best is a size that the interval's header bears out. Then come one that the longest record fills,
// that of UFAS's usual 80 bytes, and one of whole words.
size_t likeliest(const std::vector<size_t>& sizes, uint64_t interval_header, size_t longest) {
  return std::ranges::max(sizes, {}, [&](size_t size) {
    const bool is_borne_out = left_half(interval_header) % size == interval_header_size % size &&
                              right_half(interval_header) < size;
    return std::tuple(is_borne_out, size == round_up(slot::header_size + longest, 4),
                      size == slot::header_size + 80, size % 4 == 0,
                      size == slot::header_size + longest, size);
  });
}

}  // namespace

SlotGeometry find_geometry(const Region& region, const Options& options) {
  const size_t whole = 4 * region.stride;
  const size_t given = options.number(option::blksize).value_or(0);
  const size_t stated = given > 0 ? 0 : stated_size_of(region);
  SlotGeometry geometry{.interval_size = given > 0
                                             ? std::clamp(given, 2 * interval_header_size, whole)
                                         : stated > 0 ? stated + interval_header_size
                                                      : whole};
  std::vector<size_t> sizes = possible_slot_sizes(geometry.interval_size, options);
  size_t longest = 0;
  for (uint64_t index = 0, judged = 0; index < region.count() && judged < intervals_to_judge_by &&
                                       (sizes.size() > 1 || geometry.status == 0);
       ++index) {
    const Interval interval = region.read(index);
    if (std::all_of(interval.begin() + 2, interval.end(), std::logical_not())) continue;
    ++judged;
    for (const uint64_t header : keep_fitting(sizes, interval, geometry.interval_size)) {
      longest = std::max<size_t>(longest, right_half(header));
      if (slot::is_in_use(header)) geometry.status = header & slot::in_use;
    }
  }
  geometry.slot_size = likeliest(sizes, region.usual_sizes(), longest);
  if (stated > 0)
    geometry.interval_size =
        std::max(settled_size(region, stated, geometry.slot_size), geometry.offset_of(1));
  geometry.is_interval_size_guessed = given == 0 && region.stride % sector_words == 0 &&
                                      (stated > 0 || end_of_records(region, geometry.slot_size) <
                                                         geometry.offset_of(geometry.slots()));
  if (sizes.size() > 1)
    geometry.doubt = options.has(option::lrecl) ? "align= says whether slots start on words"
                                                : "lrecl= gives the size of the largest record";
  return geometry;
}

}  // namespace legacyfs::level66
