#include <ctime>

#include "devices/base/strings.h"
#include "formats/labels/tape/labels.h"
#include "formats/labels/tape/spliced_tape.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/systems/level66/gfrc.h"
#include "formats/systems/level66/level66.h"
#include "formats/systems/level66/option_keys.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs {
namespace {

using namespace level66;
using labels::Label;
using Scope = OptionSpec::Scope;

constexpr OptionSpec options_of_gfrc[] = {
    {option::report, "OCTAL", Scope::file, "show only the GFRC records with that report code"},
    {option::words, "", Scope::file, "show the records of a word machine as packed words"},
};

// By characters; the manual counts words from 1.
constexpr Field word_field(size_t number, size_t words = 1) {
  return {(number - 1) * 6, words * 6};
}
constexpr std::string_view beginning = "GE  600 BTL ";
constexpr Field installation = word_field(3);
constexpr Field reel_serial = word_field(4);
constexpr Field first_serial = word_field(5);
constexpr Field reel_number = word_field(6);
constexpr Field created = word_field(7);
constexpr Field retention{45, 3};
constexpr Field file_name = word_field(9, 2);
constexpr Field block_count = word_field(2);  // in a trailer

// Absent unless the block has the 14 or 20 words of a label.
Label label_in(ByteView block) {
  const Words words(block, word_bits, guess_recording(block));
  if (words.size() != 14 && words.size() != 20) return {};
  return Label(
      vendor_page("gbcd")->to_latin1(to_characters(words.part({0, words.size()}), word_bits)));
}

Bytes frames_of(const Label& label, Recording recording) {
  return pack_words(to_words(vendor_page("gbcd")->from_latin1(label.characters()), 6, word_bits, 0),
                    word_bits, recording);
}

bool is_beginning(const Label& label) { return label.characters().starts_with(beginning); }
bool is_partial(const Label& label) {
  return is_beginning(label) && label.field(word_field(5, 6)) == std::string(36, '0');
}
bool is_trailer(const Label& label) {
  return label.characters().starts_with(" EOF  ") || label.characters().starts_with(" EOR  ");
}

Label new_label(std::string_view start, const std::string& serial) {
  Label label(fmt::format("{:<84}{:0<36}", start, ""));
  if (start == beginning)
    label.set(reel_serial, " " + serial.substr(serial.size() - std::min<size_t>(serial.size(), 5)));
  return label;
}

struct GfrcEntry final : SplicedEntry {
  std::shared_ptr<GfrcFile> open_gfrc(const Options& options) const {
    const std::vector<Bytes> first = sample_blocks(*blocks(), 1);
    const GfrcLayout plain{.recording = first.empty() ? recording : guess_recording(first[0]),
                           .has_block_control = first.empty(),
                           .has_record_control = first.empty()};
    return GfrcFile::open(
        blocks(),
        first.empty() ? plain : probe_gfrc(first[0], /*is_on_disk=*/false).value_or(plain),
        options);
  }

  // No label gives the length of fixed records.
  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const auto file = open_gfrc(options);
    const auto format = RecordFormat::from_options(options);
    if (file->layout().has_record_control || !format) return file;
    return std::make_shared<BlockedFile>(
        FileInfo{.format = *format, .charset = file->info().charset}, records_as_blocks(file));
  }

  Recording recording = Recording::nine_track;
  bool continues = false;
};

class GfrcTape final : public SplicedTape {
 public:
  using SplicedTape::SplicedTape;

  void read_reel(const std::shared_ptr<Tape>& reel, Volume& volume) {
    for (const auto reader = reel->reader();
         peek(*reader) == TapeItem::Kind::block || peek(*reader) == TapeItem::Kind::unreadable;) {
      const TapeItem first = reader->read();
      const Label header = label_in(first.data);
      recording_ = guess_recording(first.data);
      if (is_beginning(header) && volume.serial.empty())
        serial_ = volume.serial = trim(header.field(reel_serial));
      if (is_partial(header)) {
        if (is_labeled_) vacancy = Field{first.position, 0};
        if (skip_marks(*reader))
          volume.oddities.push_back(describe_remains(reader->position(), Salvage::does_not_help));
        return;
      }
      const auto entry = std::make_shared<GfrcEntry>();
      entry->begin = first.position;
      entry->recording = recording_;
      is_labeled_ = is_beginning(header);
      if (is_labeled_) {
        survey_section(*reader);
        read_labeled(*reader, reel, header, entry);
      } else {
        reader->seek(first.position);
        const TapeSection data = survey_section(*reader);
        entry->set_data(reel, data, data.is_closed ? std::optional(0) : std::nullopt);
        listing.add(entry);
      }
    }
    volume.oddities.emplace_back(missing_end);
  }

  std::string stored_name(const std::string& name) const override {
    return checked_name(name, file_name.size, "a name on this tape has up to 12 characters of GBCD",
                        [](std::string_view upper) {
                          return upper.find_first_of("`{|}~") == std::string_view::npos;
                        });
  }

  FileInfo new_file(const Options& options, const Shape& shape) const override {
    if (shape.kind == Shape::Kind::bytes)
      fail(ErrorKind::bad_record,
           "binary data has no 36-bit form here; write records in the rdw view");
    const bool is_bcd =
        recording_ == Recording::seven_track || to_lower(options.text(option::codepage)) == "gbcd";
    const bool has_cards =
        is_bcd && (options.text(option::lrecl) == "84" || options.text(option::lrecl) == "80");
    return {.format =
                has_cards
                    ? RecordFormat{.kind = RecordFormat::Kind::fixed, .blocked = true, .lrecl = 84}
                    : RecordFormat{.kind = RecordFormat::Kind::variable, .spanned = true},
            .charset = is_bcd ? vendor_page("gbcd") : ascii()};
  }

 private:
  void read_labeled(TapeReader& reader, const std::shared_ptr<Tape>& reel, const Label& header,
                    std::shared_ptr<GfrcEntry> entry) {
    auto* last =
        listing.entries.empty() ? nullptr : static_cast<GfrcEntry*>(listing.entries.back().get());
    const uint64_t number = header.number(reel_number).value_or(1);
    const bool goes_on = last != nullptr && last->continues &&
                         last->file_name == header.text(file_name) && number == reel_ + 1;
    reel_ = number;
    GfrcEntry& file = goes_on ? *last : *entry;
    if (goes_on) file.extents.pop_back();
    if (!goes_on && number > 1)
      file.extents.push_back(
          {.fault_after = fmt::format("reel {} of the file is missing", number - 1)});
    const TapeSection data = survey_section(reader);
    const uint64_t after_data = reader.position();
    const Label trailer = label_in(reader.read().data);
    is_trailer(trailer) ? void(survey_section(reader)) : reader.seek(after_data);
    std::optional<uint64_t> count;
    if (is_trailer(trailer))
      count = to_words(vendor_page("gbcd")->from_latin1(trailer.field(block_count)), 6, word_bits,
                       0)[0];
    // A short label of a BCD file has digits there.
    if (count && trailer.number(block_count) == data.blocks) count = data.blocks;
    file.continues = trailer.characters().starts_with(" EOR");
    file.set_data(reel, data, count, file.continues);
    if (goes_on) return;
    file.end = count ? reader.position() : 0;
    file.file_name = header.text(file_name);
    file.created = header.date(created);
    for (const auto& [name, field] : {std::pair("installation", installation),
                                      {"volume_serial", reel_serial},
                                      {"file_set", first_serial},
                                      {"section", reel_number},
                                      {"retention", retention}}) {
      file.labels.emplace_back(name, trim(header.field(field)));
    }
    file.expires = end_of_retention(file.created, header.number(retention).value_or(0));
    file.has_retention = header.number(retention) > 0U;
    file.is_permanent = header.number(retention) == 999U;
    listing.add(std::move(entry));
  }

  Counts write_data(TapeWriter& writer, const NewFile& file,
                    SplicedEntry* replaced) const override {
    const FileInfo& info = file.records.info();
    const bool is_bcd = info.charset->name() == "gbcd";
    GfrcFile::Traits traits{
        .form = file.options.has(option::words) ? Form::words
                : is_bcd                        ? Form::characters
                                                : Form::bytes,
        .usual = RecordControl{.media = !is_bcd                  ? media::ascii_line
                                        : info.format.is_fixed() ? media::bcd_card
                                                                 : 0}};
    if (replaced != nullptr && !file.has_new_format && replaced->data.blocks > 0) {
      const auto old = static_cast<GfrcEntry*>(replaced)->open_gfrc(file.options);
      old->require_uniform();
      traits = old->traits();
    }
    Counts counts;
    write_gfrc(file.records, traits, recording_, [&](ByteView block) {
      writer.block(block);
      ++counts.blocks;
    });
    return counts;
  }

  void write_new_file(TapeWriter& writer, const NewFile& file, size_t) const override {
    Label header = new_label(beginning, serial_);
    header.set(first_serial, std::string(header.field(reel_serial)));
    header.set(reel_number, "  0001");
    header.set(created, " " + labels::date_digits(file.time()).substr(1));
    header.set(retention, "000");
    header.set(file_name, file.name);
    writer.block(frames_of(header, recording_));
    writer.mark();
    Bytes trailer = frames_of(new_label(" EOF", ""), recording_);
    set_counts(trailer, write_data(writer, file, nullptr));
    writer.mark();
    writer.block(trailer);
    writer.mark();
  }

  void set_in_header(Bytes& block, Field field, std::string_view text) const {
    Label label = label_in(block);
    if (!is_beginning(label)) return;
    label.set(field, text);
    block = frames_of(label, recording_);
  }

  void set_name(Bytes& block, const std::string& name) const override {
    set_in_header(block, file_name, name);
  }

  void set_created(Bytes& block, Timestamp time) const override {
    set_in_header(block, created, " " + labels::date_digits(time).substr(1));
  }

  void set_counts(Bytes& block, Counts counts) const override {
    Label label = label_in(block);
    label.set(block_count,
              vendor_page("gbcd")->to_latin1(to_characters({&counts.blocks, 1}, word_bits)));
    block = frames_of(label, recording_);
  }

  Recording recording_ = Recording::nine_track;
  std::string serial_;
  bool is_labeled_ = true;
  uint64_t reel_ = 0;
};

Bid bid_for_tape(const Medium& medium, const Options&) {
  if (!medium.tape) return {Score::none, "no tape"};
  const auto reader = medium.tape->reader();
  const ByteView first = reader->read().data;
  if (is_beginning(label_in(first)))
    return {Score::certain, "the first block is a GE 600 BTL label"};
  if (const auto layout = probe_gfrc(first, /*is_on_disk=*/false);
      layout && layout->has_record_control) {
    return {Score::plausible, "the control words of the first block add up"};
  }
  survey_section(*reader);
  if (is_partial(label_in(reader->read().data)))
    return {Score::certain, "a partial label follows the first file"};
  return {Score::none, "no GFRC label or control words"};
}

Volume open_tape(std::span<const Medium> media, const Options&) {
  std::vector<std::shared_ptr<Tape>> reels;
  for (const Medium& medium : media) reels.push_back(medium.require_tape());
  std::ranges::stable_sort(reels, {}, [](const auto& reel) {
    return label_in(reel->reader()->read().data).number(reel_number);
  });
  const auto files = std::make_shared<GfrcTape>(reels.front());
  Volume volume{.root = files};
  for (const auto& reel : reels) files->read_reel(reel, volume);
  volume.labels = {{"volume_serial", volume.serial}};
  return volume;
}

void create_tape(const BlankMedium& blank, const NewVolume& volume) {
  Label partial = new_label(beginning, volume.serial);
  partial.set(word_field(5, 6), std::string(36, '0'));
  const auto tape = blank.tape();
  tape->writer(0)->block(frames_of(
      partial, blank.container == "p7b" ? Recording::seven_track : Recording::nine_track));
}

}  // namespace

const System gfrc_tape_system{
    .name = "gfrc-tape",
    .reads =
        "Honeywell Level 66 GFRC tapes: labeled, unlabeled, UNLT and Page Printing; sets of reels",
    .writes = "create, replace, rename and delete files of a labeled reel",
    .evidence =
        "real media for control words and the trailer; the rest from the manual and Multics's "
        "source",
    .bid = bid_for_tape,
    .open = open_tape,
    .create = create_tape,
    .joins_sets = true,
    .options = options_of_gfrc,
};

}  // namespace legacyfs
