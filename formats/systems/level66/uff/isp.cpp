#include "formats/systems/level66/uff/isp.h"

#include "formats/text/six_bit.h"

namespace legacyfs::level66 {
namespace {

// A page starts with its number and size. A record is its size and status, its data, and a pointer.
// The first is the utilization record, whose known length shows the unit of sizes.
constexpr size_t utilization_words = 62;
constexpr size_t after_utilization = utilization_words + 2;

size_t size_unit_of(std::span<const uint64_t> start) {
  if (start.size() < 2 || left_half(start[0]) > 1) return 0;
  return left_half(start[1]) == utilization_words       ? 6
         : left_half(start[1]) == 6 * utilization_words ? 1
                                                        : 0;
}

// Whether the first pages of that size carry the next numbers, or are unused.
bool has_numbered_pages(const WordImage& image, size_t size, uint64_t first) {
  constexpr uint64_t pages_to_judge_by = 16;
  for (uint64_t page = 1; page <= pages_to_judge_by && page * size < image.size(); ++page) {
    const uint64_t control = image.read(page * size, 1)[0];
    if (left_half(control) != left_half(first) + page && (control != 0 || page == 1)) return false;
  }
  return true;
}

// In words; 0 if no second page is found and no option gives it. A pointer or a record's control
// word may look like that of page 2, so the later pages and the size field count too.
size_t page_size_of(const WordImage& image, const Options& options) {
  constexpr size_t largest_page = 4032;
  if (options.number(option::blksize) > 6 * utilization_words)
    return *options.number(option::blksize) / 6;
  const std::vector<uint64_t> words = image.read(0, largest_page + 1);
  std::vector<size_t> sizes;
  for (size_t size = llink; size < words.size(); size += sector_words) {
    if (left_half(words[size]) == left_half(words[0]) + 1 && right_half(words[size]) <= 6 * size)
      sizes.push_back(size);
  }
  if (words.size() <= largest_page) sizes.push_back(words.size());
  if (sizes.empty()) return 0;
  return std::ranges::max(sizes, {}, [&](size_t size) {
    const bool is_stated = right_half(words[0]) == size || right_half(words[0]) == 6 * size;
    return std::tuple(is_stated, size < words.size() && has_numbered_pages(image, size, words[0]));
  });
}

struct PageRecord {
  size_t word;
  size_t characters;
  uint64_t status;
  uint64_t pointer;
};

struct PageWalk {
  std::vector<PageRecord> records;
  bool overruns = false;
  bool leaves_data = false;
};

// A record of no size may be the one that ends the file, and others may follow it.
PageWalk walk_page(std::span<const uint64_t> page, size_t at, size_t unit) {
  PageWalk walk;
  while (at < page.size() && page[at] != 0) {
    const size_t characters = left_half(page[at]) * unit;
    const size_t end = at + 2 + divide_up(characters, 6);
    walk.overruns = end > page.size() && characters > 0;
    if (end > page.size()) return walk;
    if (characters > 0)
      walk.records.push_back({at, characters, right_half(page[at]), page[end - 1]});
    at = end;
  }
  walk.leaves_data =
      !std::ranges::all_of(page.subspan(std::min(at, page.size())), std::logical_not());
  return walk;
}

// Whether the utilization record has a pointer is unknown. The wrong walk goes astray, or
// swallows records.
bool has_utilization_pointer(std::span<const uint64_t> page, size_t unit, uint64_t last_page) {
  if (page.size() <= after_utilization) return false;
  const auto faults = [&](size_t start) {
    const PageWalk walk = walk_page(page, start, unit);
    const auto is_astray = [&](const PageRecord& record) {
      return right_half(record.pointer) > last_page;
    };
    return std::tuple(walk.overruns || walk.leaves_data,
                      std::ranges::count_if(walk.records, is_astray), -std::ssize(walk.records));
  };
  const uint64_t word = page[after_utilization];
  return word == 0 || (right_half(word) <= last_page && right_half(word) >= left_half(page[0])
                           ? faults(after_utilization + 1) <= faults(after_utilization)
                           : faults(after_utilization + 1) < faults(after_utilization));
}

// That of the first record, unless that is not zero and most have another.
uint64_t likely_live_status(std::vector<uint64_t> statuses) {
  if (statuses.empty() || statuses.front() == 0) return 0;
  const uint64_t first = statuses.front();
  std::ranges::sort(statuses);
  const uint64_t median = statuses[statuses.size() / 2];
  return 2 * std::ranges::count(statuses, median) > std::ssize(statuses) ? median : first;
}

// A pointer is an offset and a page. The offset may count words or characters, and lead to the
// record's first word or to its data.
std::vector<Addressing> pointer_readings() {
  std::vector<Addressing> readings;
  for (const uint64_t scale : {1, 6}) {
    for (const int shift : {0, 1, -1}) {
      readings.emplace_back([=](const ChainLink& link) {
        return (link.position + shift) * scale << 18 | link.interval;
      });
    }
  }
  return readings;
}

}  // namespace

bool looks_like_isp(const WordImage& image) {
  return size_unit_of(image.read(0, 2)) != 0 && image.size() % sector_words == 0;
}

Survey survey_isp(const WordImage& image, const Options& options) {
  const size_t unit = size_unit_of(image.read(0, 2));
  const size_t size = unit == 0 ? 0 : page_size_of(image, options);
  if (size == 0)
    fail(ErrorKind::unsupported,
         "it does not start with an ISP page and its utilization record, or needs blksize=");
  Survey survey{.info = {.format = RecordFormat::variable(6 * size),
                         .organization = Organization::indexed,
                         .charset = vendor_page("gbcd")},
                .unit_bits = 6};
  std::vector<uint64_t> statuses;
  for (uint64_t start = 0, number = left_half(image.read(0, 1)[0]);
       start < image.size() && !survey.damage; start += size, ++number) {
    const std::vector<uint64_t> page = image.read(start, size);
    if (page[0] != 0 && left_half(page[0]) != number) {
      survey.damage = damage("page {} carries the number {}", number, left_half(page[0]));
      break;
    }
    const bool has_pointer =
        start == 0 && has_utilization_pointer(page, unit, image.size() / size + 1);
    if (has_pointer) survey.links.push_back({number, UINT32_MAX, page[after_utilization]});
    const PageWalk walk =
        walk_page(page, start > 0 ? 1 : after_utilization + (has_pointer ? 1 : 0), unit);
    for (const PageRecord& record : walk.records) {
      statuses.push_back(record.status);
      survey.links.push_back({number, record.word, record.pointer, survey.places.size()});
      survey.places.push_back({{6 * (start + record.word + 1), record.characters}});
    }
    if (walk.overruns) survey.damage = damage("a record runs past the end of page {}", number);
  }
  const uint64_t live = options.number(option::live, 16).value_or(likely_live_status(statuses));
  for (size_t i = 0; i < statuses.size(); ++i)
    survey.places[i].is_live = statuses[i] == live || options.has(option::salvage);
  survey.info.note = fmt::format(
      "status values are unknown, so {} records with another than {:X} in hex are taken as "
      "deleted; live= gives another, and salvage shows all",
      std::ssize(statuses) - std::ranges::count(statuses, live), live);
  order_records(survey, pointer_readings(), options);
  return survey;
}

}  // namespace legacyfs::level66
