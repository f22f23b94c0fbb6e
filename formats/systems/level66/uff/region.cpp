#include "formats/systems/level66/uff/region.h"

#include "formats/systems/level66/option_keys.h"
#include "formats/text/catalog.h"

namespace legacyfs::level66 {
namespace {

constexpr size_t largest_interval = 4032;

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
  constexpr size_t smallest_interval = 8;
  if (words[1] > 2 || !is_interval_header(words[0], largest_interval)) return std::nullopt;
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
  const uint64_t first = std::min(given_start.value_or(1), image.size()) * sector_words;
  const std::vector<uint64_t> words = image.read(first, 4 * largest_interval);
  const uint64_t given = divide_up(options.number(option::blksize).value_or(0), 4);
  for (size_t at = 0; at + 1 < words.size() && at <= (given_start ? 0 : largest_interval);
       at += sector_words) {
    if (const auto stride = find_stride(std::span(words).subspan(at), given, least_intervals))
      return Region{image, first + at, *stride, words[at + 1]};
  }
  return std::nullopt;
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
