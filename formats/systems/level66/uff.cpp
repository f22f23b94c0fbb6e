#include <map>

#include "devices/base/strings.h"
#include "formats/systems/level66/level66.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/systems/level66/word_file.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

using namespace level66;
using Interval = std::vector<uint64_t>;

constexpr OptionSpec options_of_uff[] = {
    {option::start, "N", OptionSpec::Scope::file,
     "the 64-word sector in which the data of a UFF file starts"},
};

constexpr size_t sector = 64;
constexpr size_t largest_interval = 4032;

// An interval starts with its active size and its free space in bytes, and its own number.
struct Region {
  uint64_t start, stride, first_number;
};

bool is_header(uint64_t sizes, size_t stride) {
  return left_half(sizes) > 0 && std::max(left_half(sizes), right_half(sizes)) <= 4 * stride;
}

std::optional<Region> find_region(const WordImage& image, const Options& options,
                                  size_t least_intervals) {
  const std::vector<uint64_t> words = image.read(0, 4 * largest_interval + sector);
  const auto given_start = options.number(option::start);
  const uint64_t given_stride = divide_up(options.number(option::blksize).value_or(0), 4);
  for (uint64_t start = given_start.value_or(1) * sector;
       start + 1 < words.size() && start <= largest_interval + sector; start += sector) {
    const bool may_be_first = words[start + 1] <= 2 && is_header(words[start], largest_interval);
    for (uint64_t stride = std::max<uint64_t>(8, given_stride);
         may_be_first && stride <= largest_interval; ++stride) {
      size_t count = 0;
      for (uint64_t at = start;
           count < 3 && at + 1 < words.size() && words[at + 1] == words[start + 1] + count &&
           is_header(words[at], stride);
           at += stride)
        ++count;
      if (count >= (given_stride > 0 ? 1 : least_intervals))
        return Region{start, stride, words[start + 1]};
    }
    if (given_start) break;
  }
  return std::nullopt;
}

// The 36 bits from a 9-bit byte on.
uint64_t word_at(const Interval& interval, size_t byte) {
  const unsigned shift = byte % 4 * 9;
  if (divide_up(byte + 4, 4) > interval.size()) throw damage("a record header lies outside it");
  return shift == 0
             ? interval[byte / 4]
             : bits_of(interval[byte / 4] << shift | interval[byte / 4 + 1] >> (word_bits - shift),
                       35, 0);
}

// Whether records start on words, and whether the active size counts the header, is unknown.
std::vector<RecordPlace> walk_sequential(const Interval& interval) {
  const uint64_t active = left_half(interval[0]);
  for (const size_t alignment : {4, 1}) {
    for (const uint64_t end : {active, active + 8}) {
      std::vector<RecordPlace> places;
      size_t at = 8;
      while (at < end && at + 4 <= 4 * interval.size() && left_half(word_at(interval, at)) == 0 &&
             word_at(interval, at) != 0) {
        places.push_back({at + 4, static_cast<uint32_t>(word_at(interval, at))});
        at = round_up(at + 4 + places.back().size, alignment);
      }
      if (at == round_up(end, alignment) && at <= 4 * interval.size()) return places;
    }
  }
  throw damage(
      "its record sizes do not add up to its active size, or a record is partitioned, whose code "
      "is unknown");
}

std::optional<std::vector<RecordPlace>> walk_relative(const Interval& interval, size_t slot_words) {
  std::vector<RecordPlace> places;
  for (size_t at = 2; at + 1 + slot_words <= interval.size(); at += 1 + slot_words) {
    if (bits_of(interval[at], 33, 18) != 0 || right_half(interval[at]) > 4 * slot_words)
      return std::nullopt;
    places.push_back({4 * (at + 1), static_cast<uint32_t>(right_half(interval[at])),
                      bits_of(interval[at], 35, 34) != 0, at});
  }
  return places;
}

// Line 0 is the dummy record, at word 3; its offset shows the unit and origin of the others.
std::vector<RecordPlace> walk_indexed(const Interval& interval) {
  constexpr uint64_t is_deleted = 0400000;
  const auto offset_of = [&](size_t line) {
    return (line % 2 == 0 ? right_half : left_half)(interval[interval.size() - 1 - line / 2]);
  };
  if (right_half(interval[2]) >= interval.size())
    throw damage("it claims {} lines", right_half(interval[2]) + 1);
  if (offset_of(0) != 3 && offset_of(0) != 12)
    throw damage("the unit of its line offsets cannot be told");
  std::vector<RecordPlace> places;
  for (size_t line = 1; line <= right_half(interval[2]); ++line) {
    if ((offset_of(line) & is_deleted) != 0) continue;
    const size_t at = offset_of(line) * (offset_of(0) == 3 ? 4 : 1);
    places.push_back({at + 8, static_cast<uint32_t>(right_half(word_at(interval, at)))});
    if (at + 8 + places.back().size > 4 * interval.size())
      throw damage("line {} runs past its end", line);
  }
  return places;
}

size_t find_slot_words(const Interval& first, const Options& options) {
  if (options.number(option::lrecl) > 0U) return divide_up(*options.number(option::lrecl), 4);
  size_t words = std::max<size_t>(1, divide_up(right_half(first[2]), 4));
  while (!walk_relative(first, words)) ++words;
  return words;
}

// A deleted slot keeps its length, and so looks like the first record of a sequential file.
bool has_slot_in_use(const WordImage& image, const Region& region, size_t slot_words) {
  constexpr size_t intervals_to_judge_by = 4096;
  for (size_t i = 0; i < intervals_to_judge_by; ++i) {
    const auto slots =
        walk_relative(image.read(region.start + i * region.stride, region.stride), slot_words);
    if (!slots || slots->empty()) return false;
    if (std::ranges::any_of(*slots, &RecordPlace::is_live)) return true;
  }
  return false;
}

Survey survey_uff(const WordImage& image, const Options& options) {
  const auto region = find_region(image, options, 2);
  if (!region)
    fail(ErrorKind::unsupported,
         "no run of numbered control intervals was found; blksize= and start= can place them");
  Interval first = image.read(region->start, region->stride);
  first.resize(region->stride);
  const std::string wanted = to_lower(options.text(option::dsorg));
  const bool is_relative =
      wanted.empty() ? bits_of(first[2], 35, 34) != 0 || first[2] == 0 ||
                           (left_half(first[2]) == 0 &&
                            has_slot_in_use(image, *region, find_slot_words(first, options)))
                     : wanted == "relative" || wanted == "rr";
  const bool is_indexed = wanted.empty()
                              ? !is_relative && first[3] == 0 && right_half(first.back()) != 0
                              : wanted == "indexed" || wanted == "is";
  const size_t slot_words = is_relative ? find_slot_words(first, options) : 0;
  Survey survey{
      .info = {.format = RecordFormat::variable(4 * region->stride),
               .organization = is_relative  ? Organization::relative
                               : is_indexed ? Organization::indexed
                                            : Organization::sequential,
               .charset = ascii(),
               .note = fmt::format(
                   "found by probing: intervals of {} words from word {}{}", region->stride,
                   region->start,
                   is_indexed ? "; records come as they lie unless key= orders them" : "")}};
  bool follows_unused = false;
  for (uint64_t start = region->start, number = region->first_number;
       start + region->stride <= image.size() && !survey.damage;
       start += region->stride, ++number) {
    const Interval interval = image.read(start, region->stride);
    try {
      const bool is_unused = interval[0] == 0 && interval[1] == 0;
      if (!is_unused && (interval[1] != number || (follows_unused && !is_relative && !is_indexed)))
        throw damage("it carries the number {}", interval[1]);
      follows_unused = is_unused;
      if (is_unused && !is_relative) continue;
      const auto places = is_relative  ? walk_relative(interval, slot_words)
                          : is_indexed ? walk_indexed(interval)
                                       : walk_sequential(interval);
      if (!places)
        throw damage("its slots are not of {} bytes; lrecl= can give their size", 4 * slot_words);
      for (const RecordPlace& place : *places)
        survey.places.push_back({4 * start + place.start, place.size, place.is_live,
                                 is_relative ? start + place.status_word : 0});
    } catch (const Error& error) {
      survey.damage = error.within(fmt::format("control interval {}", number));
    }
  }
  return survey;
}

}  // namespace

const System uff_file_system{
    .name = "uff-file",
    .reads = "a UFF sequential, relative or indexed disk file, by probing",
    .writes = "rewrite records at the same size; delete those of a relative file",
    .evidence = "the manual only, which leaves much unknown",
    .bid =
        [](const Medium& medium, const Options&) {
          if (medium.has_container() || !find_region(WordImage(medium.image), {}, 3))
            return Bid{Score::none, "no numbered control intervals"};
          return Bid{Score::plausible, "it has a run of numbered control intervals"};
        },
    .open = [](std::span<const Medium> media,
               const Options&) { return word_file_volume(media.front().image, survey_uff); },
    .options = options_of_uff,
};

}  // namespace legacyfs
