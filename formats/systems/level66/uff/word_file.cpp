#include "formats/systems/level66/uff/word_file.h"

#include "devices/base/strings.h"
#include "formats/model/whole_image.h"
#include "formats/systems/level66/level66.h"
#include "formats/systems/level66/llinks.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/systems/level66/uff/isp.h"
#include "formats/systems/level66/uff/region.h"

namespace legacyfs {
namespace level66 {
namespace {

constexpr OptionSpec options_of_uff[] = {
    {option::start, "N", OptionSpec::Scope::file,
     "the 64-word sector in which the data of a UFF file starts"},
    {option::order, "stored|chain", OptionSpec::Scope::file,
     "a UFF or ISP indexed file as it lies, or in key order by its pointers"},
};

std::shared_ptr<RecordFile> open_region(const Region& region, const Options& options) {
  if (region.count() == 0) throw damage("it ends inside its first control interval");
  const std::string wanted = to_lower(options.text(option::dsorg));
  if (wanted.empty() ? looks_indexed(region, options) : wanted == "indexed" || wanted == "is")
    return open_surveyed(region.image, survey_indexed(region, options), options);
  if (wanted.empty() ? looks_relative(region, options) : wanted == "relative" || wanted == "rr")
    return open_relative(with_unwritten_start(region, options), options);
  return open_surveyed(region.image, survey_sequential(region), options);
}

std::shared_ptr<RecordFile> open_uff(const WordImage& image, const Options& options) {
  const auto region = find_region(image, options, 2);
  if (!region)
    fail(ErrorKind::unsupported,
         "no run of numbered control intervals was found; blksize= and start= can place them");
  return open_region(*region, options);
}

std::shared_ptr<RecordFile> open_isp(const WordImage& image, const Options& options) {
  return open_surveyed(image, survey_isp(image, options), options);
}

template <auto open>
class WordFileEntry final : public WholeImageEntry {
 public:
  using WholeImageEntry::WholeImageEntry;

  static Volume open_volume(std::span<const Medium> media, const Options&) {
    return single_entry_volume(std::make_shared<WordFileEntry>(media.front().image));
  }

  bool is_writable() const override { return true; }
  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    return open(WordImage(image()), options);
  }
};

Bid bid_for_uff(const Medium& medium, const Options&) {
  if (medium.has_container() || !find_region(WordImage(medium.image), {}, 3) ||
      is_gfrc_file(*medium.image))
    return {Score::none, "no numbered control intervals"};
  return {Score::plausible, "it has a run of numbered control intervals"};
}

// A GFRC file may start with a record that is as long as a utilization record.
Bid bid_for_isp(const Medium& medium, const Options&) {
  if (medium.has_container() || !looks_like_isp(WordImage(medium.image)) ||
      is_gfrc_file(*medium.image))
    return {Score::none, "no ISP page"};
  return {Score::labeled, "it starts with a page that holds a utilization record"};
}

}  // namespace

std::shared_ptr<RecordFile> open_if_word_file(const std::shared_ptr<ImageFile>& image,
                                              const std::string& fault, const Options& options) {
  const WordImage words(image);
  if (is_gfrc_file(*image)) return nullptr;
  if (looks_like_isp(words)) {
    Survey survey = survey_isp(words, options);
    if (!fault.empty()) survey.damage = damage("{}", fault);
    return open_surveyed(words, std::move(survey), options);
  }
  auto region = find_region(words, options, 2);
  if (!region) return nullptr;
  region->fault = fault;
  return open_region(*region, options);
}

}  // namespace level66

const System uff_file_system{
    .name = "uff-file",
    .reads = "a UFF sequential, relative or indexed disk file, by probing",
    .writes = "rewrite records at the same size; add and delete those of a relative file",
    .evidence = "the manual only, which leaves much unknown",
    .bid = level66::bid_for_uff,
    .open = level66::WordFileEntry<level66::open_uff>::open_volume,
    .options = level66::options_of_uff,
    .borrowed_options = "words rdwlength",
};

const System isp_file_system{
    .name = "isp-file",
    .reads = "the data file of an ISP indexed file, by probing",
    .writes = "rewrite records at the same size",
    .evidence = "the manual only, which leaves much unknown",
    .bid = level66::bid_for_isp,
    .open = level66::WordFileEntry<level66::open_isp>::open_volume,
    .borrowed_options = "words live order",
};

}  // namespace legacyfs
