#include "formats/systems/level66/gfrc/traits.h"

#include <set>

#include "devices/base/strings.h"
#include "formats/systems/level66/gfrc/looks.h"
#include "formats/systems/level66/gfrc/print_line.h"
#include "formats/systems/level66/gfrc/slews.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs::level66 {
namespace {

struct Sample {
  std::vector<RecordControl> kinds;  // the first record of each media and report code
  bool has_information = false;
  bool has_ninth_bit = false;  // in a record whose media code says ASCII
  bool has_only_lines = true;
  Looks looks;
  std::set<size_t> record_words;

  bool has(bool (*is_wanted)(unsigned media)) const {
    return std::ranges::any_of(kinds, is_wanted, &RecordControl::media);
  }

  void add(const RecordControl& control, const Words& words, Field data, bool is_block) {
    if (std::ranges::none_of(kinds, [&](const RecordControl& known) {
          return known.media == control.media && known.report == control.report;
        }))
      kinds.push_back(control);
    record_words.insert(data.size);
    const bool is_ascii = media::is_ascii(control.media);
    Buffer record;
    if (is_ascii && !words.append_bytes(data, record)) has_ninth_bit = true;
    if (!is_ascii) words.append_characters(data, record);
    if (media::is_open(control.media)) looks.add_bytes(words, data);
    if (!is_ascii) {
      const std::string text = vendor_page("gbcd")->to_latin1(record.view());
      looks.add_characters(is_block ? text : trim_end(text));
    }
    has_only_lines =
        has_only_lines && media::is_print(control.media) && line_in(record.view(), is_ascii);
  }
};

// Looks at so many of the blocks that have a record of the report, or of any.
Sample sample_of(const BlockSource& blocks, const GfrcLayout& layout, size_t count,
                 std::optional<unsigned> report) {
  Sample sample;
  bool counts = false;
  const auto visit = [&](const RecordControl& control, const Words& words, Field data) {
    if (control.media == media::information) {
      sample.has_information = true;
    } else if (!report || control.report == report) {
      sample.add(control, words, data, !layout.has_record_control);
      counts = true;
    }
  };
  try {
    ControlWalk walk(blocks, layout, {});
    for (std::optional<Error> fault; count > 0 && walk.next(visit, fault); fault.reset())
      count -= std::exchange(counts, false) || !report ? 1 : 0;
  } catch (const Error& error) {
    // Damage is reported to whoever reads that far.
    if (!error.is_in_medium()) throw;
  }
  return sample;
}

// Nothing without codepage=.
std::optional<bool> has_eight_bit_page(const Options& options) {
  if (!options.has(option::codepage)) return std::nullopt;
  const CodePage* page = find_charset(options.text(option::codepage))->single_bytes();
  return page != nullptr && std::ranges::any_of(std::span(page->table()).subspan(64),
                                                &std::optional<char32_t>::has_value);
}

// lrecl= counts characters, so it says that fixed records are such.
void choose_form(Traits& traits, const Sample& sample, const GfrcLayout& layout,
                 const Options& options) {
  const auto is_given_ascii = has_eight_bit_page(options);
  const bool has_open_media = sample.has(media::is_open);
  traits.is_open_media_ascii = is_given_ascii.value_or(sample.looks.is_ascii_text());
  traits.judges_each_record = !has_open_media && !is_given_ascii;
  const bool is_ascii = sample.has(media::is_ascii) || traits.is_open_media_ascii;
  const bool has_bcd_media =
      sample.has([](unsigned code) { return code == media::bcd_card || media::is_print(code); });
  if (options.has(option::words) || sample.has_ninth_bit ||
      (traits.is_open_media_ascii && sample.looks.has_ninth_bit())) {
    traits.form = Form::words;
    traits.notes.emplace_back("each record is its 36-bit words, packed as on a 9-track tape");
  } else if (!is_ascii && !has_bcd_media && !is_given_ascii && !sample.looks.is_bcd_text() &&
             (layout.has_record_control || !options.has(option::lrecl))) {
    traits.form = Form::words;
    traits.notes.emplace_back(
        "it does not look like text, so each record is its 36-bit words, packed as on a 9-track "
        "tape; codepage=gbcd or codepage=ascii shows characters");
  } else {
    traits.form = is_ascii ? Form::bytes : Form::characters;
    if (has_open_media && !is_given_ascii)
      traits.notes.emplace_back(traits.is_open_media_ascii
                                    ? "no media code gives its character set, and it looks like "
                                      "ASCII; codepage=gbcd reads it as BCD"
                                    : "no media code gives its character set, and it looks like "
                                      "BCD; codepage=ascii reads it as ASCII");
  }
}

// The manual's formula packs fixed records, but it does not say whether each starts on a word.
void choose_stride(Traits& traits, const Sample& sample, size_t lrecl, const Options& options) {
  const Traits::Fixed packed{lrecl, lrecl};
  const Traits::Fixed aligned{lrecl, round_up(lrecl, traits.word_size())};
  const auto fits = [&](const Traits::Fixed& fixed) {
    return std::ranges::all_of(sample.record_words, [&](size_t words) {
      return fits_block(fixed, traits.word_size(), words * traits.word_size());
    });
  };
  const bool is_aligned = options.has(option::align) ? options.text(option::align) == "word"
                                                     : !fits(packed) && fits(aligned);
  traits.fixed = is_aligned ? aligned : packed;
  if (!options.has(option::align) && aligned.stride != lrecl && fits(packed) && fits(aligned) &&
      *sample.record_words.rbegin() * traits.word_size() > aligned.stride) {
    traits.notes.emplace_back(
        "its records are taken to follow each other closely; align=word starts each on a word");
  }
}

// The media code of a copy counts only where its records still have that width.
unsigned choose_media(const Options& options, const Attributes& labels, bool is_ascii) {
  if (const auto given = options.number(option::media, 8)) return *given;
  const auto copied = parse_number(find_attribute(labels, "media").value_or(""), 8);
  const bool has_card_size =
      options.number(option::lrecl) == card_characters || options.number(option::lrecl) == 80U;
  if (copied && *copied <= media::ascii_report && copied != media::information &&
      copied != media::bcd_card &&
      (media::is_open(*copied) || media::is_ascii(*copied) == is_ascii))
    return *copied;
  return is_ascii ? media::ascii_line : has_card_size ? media::bcd_card : media::plain;
}

}  // namespace

bool fits_block(const Traits::Fixed& fixed, size_t word_size, size_t block_size) {
  return block_size >= fixed.stride && block_size % fixed.stride < word_size;
}

FileInfo Traits::info() const {
  FileInfo info{.format = {.kind = RecordFormat::Kind::variable, .spanned = true},
                .charset = form == Form::characters ? vendor_page("gbcd") : ascii(),
                .note = join(notes, "; ")};
  if (form == Form::words) {
    info.is_text = false;
  } else if (print_media) {
    info.is_text = true;
    if (!shows_lines && media::is_ascii(*print_media) == (form == Form::bytes))
      info.carriage = slew_carriage(*print_media);
  } else if (has_cards()) {
    info.format = {.kind = RecordFormat::Kind::fixed, .blocked = true, .lrecl = card_characters};
  } else {
    info.is_meant_as_text = usual && media::is_ascii(usual->media);
  }
  return info;
}

Traits find_traits(const BlockSource& blocks, const GfrcLayout& layout, const Options& options) {
  constexpr size_t blocks_to_judge_by = 32;
  const auto report = layout.has_record_control ? options.number(option::report, 8) : std::nullopt;
  const Sample sample = sample_of(blocks, layout, blocks_to_judge_by, report);
  Traits traits = sample.kinds.empty() ? new_traits(options, layout.recording) : Traits();
  traits.report = report;
  traits.has_information = sample.has_information;
  if (sample.kinds.empty()) return traits;

  if (sample.kinds.size() == 1) traits.usual = sample.kinds.front();
  std::vector<std::string> kinds;
  for (const RecordControl& control : sample.kinds) {
    kinds.push_back(fmt::format("media {:o} report {:o}", control.media, control.report));
    if (!traits.print_media && media::is_print(control.media)) traits.print_media = control.media;
  }
  choose_form(traits, sample, layout, options);
  if (kinds.size() > 1 && traits.form != Form::words)
    traits.notes.push_back(
        "its records are of several kinds, which report= and words tell apart, unless they are "
        "data and need recfm=F: " +
        join(kinds, ", "));
  if (traits.form == Form::bytes && traits.is_open_media_ascii && layout.has_record_control) {
    traits.fill =
        options.number(option::pad, 8).value_or(sample.looks.is_filled_with_nuls() ? 0 : filler);
    if (traits.fill == 0 && !options.has(option::pad))
      traits.notes.emplace_back(
          "NULs in the last word of a record are taken for fill; pad=177 keeps them");
  }
  traits.shows_lines = traits.form != Form::words && traits.usual && sample.has_only_lines &&
                       options.number(option::media, 8) == traits.usual->media;
  if (layout.has_record_control) return traits;
  const auto format = RecordFormat::from_options(options);
  if (format && format->is_fixed()) choose_stride(traits, sample, format->lrecl, options);
  if (!format)
    traits.notes.emplace_back(
        "it has no record control words, so each block is a record; lrecl= cuts fixed ones");
  return traits;
}

Traits new_traits(const Options& options, Recording recording, const Attributes& labels) {
  const auto given = options.number(option::media, 8);
  const bool is_ascii = has_eight_bit_page(options).value_or(
      given && !media::is_open(*given) ? media::is_ascii(*given)
                                       : recording != Recording::seven_track);
  RecordControl control{.media = choose_media(options, labels, is_ascii)};
  if (media::is_ascii(control.media) && !is_ascii)
    fail(ErrorKind::usage, "media={:o} is ASCII, and codepage= has six bits", control.media);
  control.report =
      options.number(option::report, 8)
          .value_or(parse_number(find_attribute(labels, "report").value_or(""), 8).value_or(0)) &
      077;
  const bool is_print = media::is_print(control.media);
  return {.form = options.has(option::words) ? Form::words
                  : is_ascii                 ? Form::bytes
                                             : Form::characters,
          .is_open_media_ascii = is_ascii,
          .fill = static_cast<uint8_t>(options.number(option::pad, 8).value_or(filler)),
          .usual = control,
          .print_media = is_print ? std::optional(control.media) : std::nullopt,
          .shows_lines = is_print && given && !options.has(option::words)};
}

void require_uniform(const BlockSource& blocks, const GfrcLayout& layout, const Traits& traits) {
  if (!layout.has_record_control || layout.recording == Recording::byte_mode)
    fail(ErrorKind::not_permitted, "only files with ordinary record control words are written");
  const Sample whole = sample_of(blocks, layout, SIZE_MAX, std::nullopt);
  if (traits.report && std::ranges::any_of(whole.kinds, [&](const RecordControl& control) {
        return control.report != traits.report;
      })) {
    fail(ErrorKind::not_permitted, "it has records of other reports, which would be lost");
  }
  if (traits.form != Form::words && (whole.has_ninth_bit || whole.kinds.size() > 1 ||
                                     (traits.is_open_media_ascii && whole.looks.has_ninth_bit()))) {
    fail(ErrorKind::not_permitted,
         "it has ninth bits or several kinds of record, which text would lose; write it with -o "
         "words");
  }
}

}  // namespace legacyfs::level66
