#include "formats/systems/bare/copybook_format.h"

#include "formats/copybook/field_reader.h"
#include "formats/records/blocking/bare_blocks.h"
#include "formats/systems/bare/measured_file.h"
#include "formats/text/catalog.h"
#include "formats/text/user_text.h"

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
  std::string format;
  size_t sound_bytes = 0;
  bool is_sound = false;
  std::vector<size_t> first_lengths;  // of the records in the sample
  bool leaves_data = false;           // behind the last field of some record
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
    return !std::ranges::all_of(rest,
                                [&](uint8_t byte) { return layout().codec().is_initial(byte); });
  }

  void field(const cobol::DataItem& item, Field place) {
    value_.clear();
    append_value(item, place, value_);
  }

 private:
  Buffer value_;
};

Trial try_format(const std::shared_ptr<ImageFile>& image, const Options& given,
                 const std::string& format) {
  const Options options = with_format(given, format);
  Trial trial{format};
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
        if (trial.sound_bytes < telling_size) trial.first_lengths.push_back(record.size());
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
           return c < ' ' && c != '\n' && c != '\r' && c != '\t' && c != '\f' && c != control_z;
         });
}

bool has_one_length(const cobol::DataItem& item) {
  return !item.counted_by && !item.is_hidden && std::ranges::all_of(item.children, has_one_length);
}

bool has_only_characters(const cobol::DataItem& item) {
  return item.is_group() ? std::ranges::all_of(item.children, has_only_characters)
                         : item.picture.is_characters();
}

// The formats that have a sign of their own in the file.
std::vector<std::string> framed_formats(const ImageFile& image, const cobol::RecordTypes& chosen) {
  std::vector<std::string> formats = {"recfm=V", "recfm=V,rdwlength=exclusive"};
  if (image.size() == 0 || !std::ranges::all_of(chosen.types, has_only_characters)) return formats;
  const uint8_t last = image.read(image.size() - 1, 1)[0];
  if (last == '\n' || last == ebcdic_lf) formats.emplace_back("recfm=STREAM");
  if (last == ebcdic_nl) formats.emplace_back("recfm=STREAM,newline=nl");
  return formats;
}

// The others, the likeliest first. An FD tells the length of all its records.
std::vector<std::string> unframed_formats(const cobol::RecordTypes& chosen,
                                          const Options& options) {
  const size_t longest = std::ranges::max(chosen.types, {}, &cobol::DataItem::size).size;
  const std::string fixed = fmt::format("recfm={},lrecl=", options.text(option::recfm, "FB"));
  std::vector<std::string> formats = {fixed + std::to_string(longest)};
  if (chosen.largest_size != longest)
    formats.insert(chosen.has_file_entry ? formats.begin() : formats.end(),
                   fixed + std::to_string(chosen.largest_size));
  const auto is_shorter = [&](const cobol::DataItem& type) {
    return type.size < longest || !has_one_length(type);
  };
  if (!options.has(option::recfm) && std::ranges::any_of(chosen.types, is_shorter))
    formats.emplace_back(cobol::measured_by_copybook);
  return formats;
}

struct Choice {
  std::string format;
  std::string rival;  // one that fits too, and gives other records
};

// If no format fits, the one that gets furthest says best what is wrong.
Choice choose_format(const std::shared_ptr<ImageFile>& image, const Options& options) {
  const cobol::RecordTypes chosen(options, "");
  std::vector<Trial> failed;
  if (!options.has(option::recfm) && !options.has(option::prefix)) {
    if (is_lines_of_text(*image, options)) return {"recfm=STREAM"};
    if (options.has(option::rdw) || options.has(option::rdwlength) || options.has(option::bdw))
      return {"recfm=V"};
    for (const std::string& format : framed_formats(*image, chosen)) {
      const Trial trial = try_format(image, options, format);
      if (trial.is_sound && !trial.first_lengths.empty()) return {format};
      if (!trial.is_sound) failed.push_back(trial);
    }
  }
  // The first trial wins a tie, so the framed formats come last.
  std::vector<Trial> trials;
  for (const std::string& format : unframed_formats(chosen, options))
    trials.push_back(try_format(image, options, format));
  trials.insert(trials.end(), failed.begin(), failed.end());
  const Trial best = std::ranges::max(trials, {}, [](const Trial& own) {
    return std::tuple(own.is_sound, own.is_sound && !own.leaves_data,
                      own.is_sound ? 0 : own.sound_bytes);
  });
  const auto rival = std::ranges::find_if(trials, [&](const Trial& own) {
    return own.is_sound && own.first_lengths != best.first_lengths;
  });
  return {best.format, rival == trials.end() ? "" : rival->format};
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
  return leaves_format_to_copybook(options)
             ? with_format(options, choose_format(image, options).format)
             : options;
}

std::shared_ptr<RecordFile> open_records(const std::shared_ptr<ImageFile>& image,
                                         const Options& options) {
  if (!leaves_format_to_copybook(options)) return open_as_told(image, options);
  const auto [format, rival] = choose_format(image, options);
  if (!rival.empty()) {
    cobol::Copybook::open(options)->warn_once(
        fmt::format("{} is taken for {}, but {} would fit too; give the one that is right",
                    image->path(), format, rival));
  }
  return open_as_told(
      image, with_format(options, format),
      {.note = fmt::format("by its copybook it is taken for {}; recfm= and lrecl= override that",
                           format),
       .details = {{format_options_detail, format}}});
}

}  // namespace legacyfs::bare
