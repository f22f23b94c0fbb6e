#include "formats/systems/level66/level66.h"
#include "formats/systems/level66/word_file.h"
#include "formats/text/six_bit.h"

namespace legacyfs {
namespace {

using namespace level66;

// A page starts with its number and size. A record is its size and status, its data, and a pointer.
// The first is the utilization record, whose known length shows the unit of sizes.
constexpr size_t utilization_words = 62;

size_t unit_of(std::span<const uint64_t> start) {
  if (start.size() < 2 || left_half(start[0]) > 1) return 0;
  return left_half(start[1]) == utilization_words       ? 6
         : left_half(start[1]) == 6 * utilization_words ? 1
                                                        : 0;
}

// In words; 0 if no second page is found and no option gives it.
size_t page_size_of(const WordImage& image, const Options& options) {
  if (options.number(option::blksize) > 6 * utilization_words)
    return *options.number(option::blksize) / 6;
  const std::vector<uint64_t> words = image.read(0, 4033);
  for (size_t size = 320; size < words.size(); size += 64) {
    if (left_half(words[size]) == left_half(words[0]) + 1 && right_half(words[size]) <= 6 * size)
      return size;
  }
  return words.size() < 4033 ? words.size() : 0;
}

Survey survey_isp(const WordImage& image, const Options& options) {
  const size_t unit = unit_of(image.read(0, 2));
  const size_t size = unit == 0 ? 0 : page_size_of(image, options);
  if (size == 0)
    fail(ErrorKind::unsupported,
         "it does not start with an ISP page and its utilization record, or needs blksize=");
  Survey survey{.info = {.format = RecordFormat::variable(6 * size),
                         .organization = Organization::indexed,
                         .charset = vendor_page("gbcd")},
                .unit_bits = 6};
  std::optional<uint64_t> usual_status;
  size_t unusual = 0;
  for (uint64_t start = 0, number = left_half(image.read(0, 1)[0]);
       start < image.size() && !survey.damage; start += size, ++number) {
    const std::vector<uint64_t> page = image.read(start, size);
    if (page[0] != 0 && left_half(page[0]) != number)
      survey.damage = damage("page {} carries the number {}", number, left_half(page[0]));
    // Whether the utilization record has a pointer is unknown; a pointer word there is zero.
    size_t at = start > 0 ? 1 : utilization_words + 2;
    if (start == 0 && at < page.size() && page[at] == 0) ++at;
    while (!survey.damage && at < page.size() && left_half(page[at]) != 0) {
      const auto characters = static_cast<uint32_t>(left_half(page[at]) * unit);
      if (!usual_status) usual_status = right_half(page[at]);
      const bool is_usual = right_half(page[at]) == usual_status;
      unusual += is_usual ? 0 : 1;
      const RecordPlace place{6 * (start + at + 1), characters,
                              is_usual || options.has(option::salvage)};
      at += 2 + divide_up(characters, 6);
      at > page.size()
          ? void(survey.damage = damage("a record runs past the end of page {}", number))
          : survey.places.push_back(place);
    }
  }
  survey.info.note = fmt::format(
      "records come as they lie unless key= orders them; status values are unknown, so {} records "
      "with another "
      "than the first's are taken as deleted, and need salvage",
      unusual);
  return survey;
}

}  // namespace

const System isp_file_system{
    .name = "isp-file",
    .reads = "the data file of an ISP indexed file, by probing",
    .writes = "rewrite records at the same size",
    .evidence = "the manual only, which leaves much unknown",
    .bid =
        [](const Medium& medium, const Options&) {
          const WordImage image(medium.image);
          if (medium.has_container() || unit_of(image.read(0, 2)) == 0 || image.size() % 64 != 0)
            return Bid{Score::none, "no ISP page"};
          return Bid{Score::labeled, "it starts with a page that holds a utilization record"};
        },
    .open = [](std::span<const Medium> media,
               const Options&) { return word_file_volume(media.front().image, survey_isp); },
};

}  // namespace legacyfs
