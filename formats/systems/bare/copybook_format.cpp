#include "formats/systems/bare/copybook_format.h"

#include "formats/copybook/field_reader.h"
#include "formats/records/blocking/bare_blocks.h"
#include "formats/systems/bare/measured_file.h"
#include "formats/text/catalog.h"

namespace legacyfs::bare {
namespace {

constexpr size_t telling_size = 64 << 10;

Options with_format(Options options, std::string_view format) {
  for (const std::string& option : split(format, ',')) {
    const size_t equals = option.find('=');
    options.set(OptionKey(std::string_view(option).substr(0, equals)), option.substr(equals + 1));
  }
  return options;
}

std::shared_ptr<RecordFile> open_as_told(const std::shared_ptr<ImageFile>& image,
                                         const Options& options, FileInfo told = {}) {
  if (options.text(option::rdw) != "none") return open_bare_file(image, options, std::move(told));
  if (!options.has(option::copybook)) fail(ErrorKind::usage, "rdw=none needs copybook=");
  told.format = {.kind = RecordFormat::Kind::variable, .spanned = true};
  told.charset = guess_bare_code_page(*image, options);
  told.details = {{format_options_detail, std::string(cobol::measured_by_copybook)}};
  return open_measured_file(image, std::move(told), options);
}

// How the start of a file fares in one format.
struct Trial {
  size_t sound_bytes = 0;
  bool is_sound = false;
  bool leaves_data = false;  // behind the last field of some record
};

class FieldChecker : public cobol::FieldReader {
 public:
  explicit FieldChecker(const cobol::Layout& layout)
      : FieldReader(layout, [](const Error& fault) { throw Error(fault); }) {}

  // Returns whether the record has data behind its last field.
  bool check(ByteView record) {
    const cobol::DataItem* type = start(record);
    if (type == nullptr) return false;
    const ByteView rest = content().subspan(
        std::min(cobol::RecordWalk(layout(), *this).walk(*type), content().size()));
    return !is_filled_with(rest, layout().codec().blank()) && !is_filled_with(rest, 0);
  }

  void field(const cobol::DataItem& item, Field place) {
    value_.clear();
    append_value(item, place, value_);
  }

 private:
  Buffer value_;
};

Trial try_format(const std::shared_ptr<ImageFile>& image, const Options& options) {
  Trial trial;
  try {
    const auto file = open_as_told(image, options);
    FileInfo info = file->info();
    info.charset = choose_charset(info.charset, options);
    const cobol::Layout layout(options, info);
    FieldChecker checker(layout);
    const auto cursor = file->scan();
    for (RecordBatch batch; trial.sound_bytes < telling_size && cursor->next(batch);) {
      if (batch.damage) return trial;
      for (const ByteView record : batch.records) {
        // Zeros would pass for empty records.
        if (record.empty() && !layout.has_lines()) return trial;
        trial.leaves_data |= checker.check(record);
        trial.sound_bytes += std::max<size_t>(record.size(), 1);
      }
    }
    trial.is_sound = true;
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
  }
  return trial;
}

bool is_lines_of_text(const ImageFile& image, const Options& options) {
  ImageWindow window(image);
  const std::string_view start =
      as_text(window.at(options.number(option::skip).value_or(0), telling_size));
  return start.find('\n') != std::string_view::npos && std::ranges::none_of(start, [](uint8_t c) {
           return c < ' ' && c != '\n' && c != '\r' && c != '\t' && c != '\f' && c != 0x1A;
         });
}

bool has_one_length(const cobol::DataItem& item) {
  return !item.counted_by && !item.is_hidden && std::ranges::all_of(item.children, has_one_length);
}

// Descriptors and line ends check themselves, so they go first.
std::string choose_format(const std::shared_ptr<ImageFile>& image, const Options& options) {
  const cobol::RecordTypes chosen(options, "");
  const size_t longest = std::ranges::max(chosen.types, {}, &cobol::DataItem::size).size;
  const std::string fixed = fmt::format("recfm={},lrecl=", options.text(option::recfm, "FB"));
  std::vector<std::string> formats;
  if (!options.has(option::recfm) && !options.has(option::prefix)) {
    if (is_lines_of_text(*image, options)) return "recfm=STREAM";
    if (options.has(option::rdw) || options.has(option::rdwlength) || options.has(option::bdw))
      return "recfm=V";
    formats = {"recfm=V", "recfm=V,rdwlength=exclusive"};
  }
  const size_t described = formats.size();
  formats.push_back(fixed + std::to_string(longest));
  if (chosen.largest_size != longest)
    formats.push_back(fixed + std::to_string(chosen.largest_size));
  const auto is_shorter = [&](const cobol::DataItem& type) {
    return type.size < longest || !has_one_length(type);
  };
  if (!options.has(option::recfm) && std::ranges::any_of(chosen.types, is_shorter))
    formats.emplace_back(cobol::measured_by_copybook);

  // If none fits, the one that gets furthest says best what is wrong.
  const auto rank = [&](const Trial& trial, size_t index) {
    const bool is_whole =
        trial.is_sound && (index < described ? trial.sound_bytes > 0 : !trial.leaves_data);
    return std::tuple(is_whole, trial.is_sound && index >= described,
                      trial.is_sound ? 0 : trial.sound_bytes, index == described);
  };
  size_t best = 0;
  Trial best_trial;
  for (size_t i = 0; i < formats.size() && !std::get<0>(rank(best_trial, best)); ++i) {
    const Trial trial = try_format(image, with_format(options, formats[i]));
    if (i > 0 && rank(trial, i) <= rank(best_trial, best)) continue;
    best = i;
    best_trial = trial;
  }
  return formats[best];
}

}  // namespace

bool leaves_format_to_copybook(const Options& options) {
  if (!options.has(option::copybook) || options.has(option::lrecl) ||
      options.text(option::rdw) == "none")
    return false;
  if (!options.has(option::recfm)) return true;
  const RecordFormat format = RecordFormat::parse(options.text(option::recfm));
  return format.is_fixed() && (format.blocked || !options.has(option::blksize));
}

Options settle_format(const std::shared_ptr<ImageFile>& image, const Options& options) {
  return leaves_format_to_copybook(options) ? with_format(options, choose_format(image, options))
                                            : options;
}

std::shared_ptr<RecordFile> open_records(const std::shared_ptr<ImageFile>& image,
                                         const Options& options) {
  if (!leaves_format_to_copybook(options)) return open_as_told(image, options);
  const std::string format = choose_format(image, options);
  return open_as_told(
      image, with_format(options, format),
      {.note = fmt::format("by its copybook it is taken for {}; recfm= and lrecl= override that",
                           format),
       .details = {{format_options_detail, format}}});
}

}  // namespace legacyfs::bare
