#include "formats/systems/level66/uff/region.h"

#include "formats/systems/level66/option_keys.h"
#include "formats/text/catalog.h"

namespace legacyfs::level66 {
namespace {

constexpr size_t smallest_interval = 8;
constexpr size_t largest_interval = 4032;

uint64_t first_word_in_use(const WordImage& image, uint64_t from) {
  for (; from < image.size(); from += largest_interval) {
    const std::vector<uint64_t> words = image.read(from, largest_interval);
    const auto used = std::ranges::find_if_not(words, std::logical_not());
    if (used != words.end()) return from + (used - words.begin());
  }
  return from;
}

bool is_interval_header(uint64_t sizes, size_t stride) {
  return left_half(sizes) > 0 && std::max(left_half(sizes), right_half(sizes)) <= 4 * stride;
}

// Up to three.
size_t count_numbered(std::span<const uint64_t> words, size_t stride) {
  size_t count = 0;
  while (count < 3 && count * stride + 1 < words.size() &&
         words[count * stride + 1] == words[1] + count &&
         is_interval_header(words[count * stride], stride))
    ++count;
  return count;
}

// An interval may be followed by the rest of its last sector, so `given` is only the least stride.
std::optional<size_t> find_stride(std::span<const uint64_t> words, size_t given,
                                  size_t least_intervals) {
  if (!is_interval_header(words[0], largest_interval)) return std::nullopt;
  const size_t last =
      given > 0 ? std::min(round_up(given, sector_words), largest_interval) : largest_interval;
  for (size_t stride = std::max(smallest_interval, given); stride <= last; ++stride) {
    if (count_numbered(words, stride) >= least_intervals) return stride;
  }
  const bool is_alone =
      given >= smallest_interval && given <= words.size() && count_numbered(words, given) > 0;
  return is_alone ? std::optional(given) : std::nullopt;
}

}  // namespace

std::optional<Region> find_region(const WordImage& image, const Options& options,
                                  size_t least_intervals) {
  const auto given_start = options.number(option::start);
  uint64_t first = std::min(given_start.value_or(1), image.size()) * sector_words;
  if (given_start) first = first_word_in_use(image, first);
  const std::vector<uint64_t> words = image.read(first, 4 * largest_interval);
  const uint64_t given = divide_up(options.number(option::blksize).value_or(0), 4);
  for (size_t at = 0; at + 1 < words.size() && at <= (given_start ? 0 : largest_interval);
       at += sector_words) {
    // A higher number is the first only after intervals that were never written.
    const uint64_t number = words[at + 1];
    if (number > 2 && !given_start &&
        (at == 0 || words[at - 1] != 0 || number > at / smallest_interval))
      continue;
    const auto stride = find_stride(std::span(words).subspan(at), given, least_intervals);
    if (!stride) continue;
    const Region region{image, first + at, *stride, number};
    const Region whole = with_unwritten_start(region, options);
    if (whole.first_number > 2) continue;
    return Region{image, whole.start_of(whole.first_written), *stride,
                  whole.first_number + whole.first_written};
  }
  return std::nullopt;
}

Region with_unwritten_start(Region region, const Options& options) {
  const auto given_start = options.number(option::start);
  const uint64_t earliest = given_start.value_or(1) * sector_words;
  while (region.first_number > (given_start ? 0 : 1) && region.start >= earliest + region.stride) {
    const Interval before = region.image.read(region.start - region.stride, region.stride);
    const bool is_written =
        before[1] == region.first_number - 1 && is_interval_header(before[0], region.stride);
    if (!is_written && !std::ranges::all_of(before, std::logical_not())) break;
    region.start -= region.stride;
    --region.first_number;
    region.first_written = is_written ? 0 : region.first_written + 1;
  }
  return region;
}

bool Region::is_written(std::span<const uint64_t> header, uint64_t index) const {
  if (header[0] == 0 && header[1] == 0) return false;
  if (header[1] != first_number + index) throw damage("it carries the number {}", header[1]);
  return true;
}

Error Region::within(const Error& error, uint64_t index) const {
  return error.within(fmt::format("control interval {}", first_number + index));
}

FileInfo Region::info(Organization organization) const {
  return {
      .format = RecordFormat::variable(4 * stride),
      .organization = organization,
      .charset = ascii(),
      .note = fmt::format("found by probing: intervals of {} words from word {}", stride, start)};
}

std::optional<Error> Region::for_each(
    const std::function<void(const Interval&, uint64_t)>& visit) const {
  for (uint64_t index = 0; index < count(); ++index) {
    try {
      if (const Interval interval = read(index); is_written(interval, index))
        visit(interval, index);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      return within(error, index);
    }
  }
  return fault.empty() ? std::nullopt : std::optional(damage("{}", fault));
}

}  // namespace legacyfs::level66
