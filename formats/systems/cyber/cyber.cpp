#include "formats/systems/cyber/cyber.h"

#include "devices/base/strings.h"
#include "formats/labels/tape/reel.h"
#include "formats/labels/tape/spliced_tape.h"
#include "formats/records/access/keyed_file.h"
#include "formats/systems/cyber/option_keys.h"
#include "formats/systems/cyber/record_types.h"
#include "formats/systems/cyber/tape_format.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

namespace legacyfs {
namespace {

using namespace cyber;
using labels::Label;
using Scope = OptionSpec::Scope;
namespace hdr1 = labels::hdr1;

constexpr OptionSpec options_of_cyber[] = {
    {option::tape, "i|si|s|l", Scope::volume,
     "the format of a CYBER tape; I and SI are told by content"},
    {option::rt, "d|f|r|s|t|u|w|z", Scope::file, "the CYBER record type"},
    {option::bt, "c|e|i|k", Scope::file, "the CYBER block type"},
    {option::count, "OFFSET:LENGTH", Scope::file, "the count field of D and T records",
     [](const std::string& value) { parse_key(value); }},
    {option::tl, "N", Scope::file,
     "the length of each trailer of a T record; lrecl= is its header's"},
    {option::rmk, "OCTAL", Scope::file, "the mark that ends an R record; 62"},
    {option::slots, "N", Scope::file, "the slots in a block of an actual-key file; 8"},
};

bool has_plain_blocks(const Options& options) {
  return options.text(option::tape) == "s" || options.text(option::tape) == "l";
}

struct TapeFile final : SplicedEntry {
  const Content& content() {
    if (!read_content) read_content.emplace(read_partitions(extents));
    return *read_content;
  }

  std::shared_ptr<Directory> open_directory(const Options& options) override {
    return is_plain ? nullptr : content().open_directory(options);
  }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    if (!is_plain) return content().open_file(options);
    Options own = options;
    if (own.text(option::rt) == "s") own.set(option::rt, "u");  // there a block is the record
    return open_records(plain_characters(extents), own);
  }

  bool is_plain = false;
  std::optional<Content> read_content;
};

// A new file is a labeled file of one logical record of text.
class LabeledTape final : public SplicedTape {
 public:
  LabeledTape(const Reel& reel, bool is_plain)
      : SplicedTape(reel.tape), code_(reel.code), serial_(reel.serial()), is_plain_(is_plain) {}

  // It also finds the place for a new file, which only a set of one reel takes.
  SplicedReel read(const Reel& reel) {
    SplicedReel found{reel.tape, reel.serial(), reel.set_name()};
    for (const ReelFile& part : reel.files) {
      const auto file = std::make_shared<TapeFile>();
      file->is_plain = is_plain_;
      file->adopt(reel, part);
      file->begin = part.header.begin;
      file->end = part.is_whole() && !part.is_past_end && !is_plain_ ? part.trailer.end : 0;
      // A tape without files has one without a name or data.
      const bool is_placeholder =
          reel.files.size() == 1 && file->file_name.empty() && part.data.blocks == 0;
      if (found.files.empty() && !is_placeholder)
        first_sequence_ = part.file_label().ordinal(hdr1::sequence);
      if (!is_placeholder) found.files.push_back(file);
      if (file->end != 0)
        vacancy =
            is_placeholder ? Field{file->begin, file->end - file->begin} : Field{file->end, 0};
      if (file->end == 0 && !part.is_past_end) vacancy.reset();
    }
    return found;
  }

  std::string stored_name(const std::string& name) const override {
    return checked_name(name, hdr1::file_name.size, "a name on this tape has up to 17 characters");
  }

  FileInfo new_file(const Options&, const Shape& shape) const override {
    if (shape.kind == Shape::Kind::bytes)
      fail(ErrorKind::bad_record, "only text is written to a CYBER tape");
    return {.format = {.kind = RecordFormat::Kind::variable, .spanned = true},
            .charset = vendor_page("cdc64"),
            .collation = KeyOrder::cobol6};
  }

  void require_rewritable(Entry& entry) const override {
    if (!static_cast<TapeFile&>(entry).content().is_one_record_of_text()) {
      fail(ErrorKind::not_permitted, "only a file of one logical record of text is written");
    }
  }

  void write_no_files(TapeWriter& writer) const override {
    write_labeled(writer, "", 0, 0, [] { return Counts{}; });
  }

 private:
  uint64_t sequence_at(size_t position) const { return (first_sequence_ + position) % 10'000; }

  void set_in_file_label(Bytes& label, Field field, std::string_view text) const {
    if (labels::code_of_label(label, "HDR1") || labels::code_of_label(label, "EOF1"))
      write_bytes(label, field, code_->from_latin1(text), *code_->byte_for(' '));
  }

  void write_labeled(TapeWriter& writer, const std::string& name, Timestamp time, size_t position,
                     const std::function<Counts()>& write) const {
    Label label(fmt::format(
        "{:<80}", fmt::format("HDR1{:<17}{:<6}0001{:04}000100{} 00000 000000", name, serial_,
                              sequence_at(position), labels::date_digits(time))));
    writer.block(code_->from_latin1(label.characters()));
    writer.mark();
    label.set(labels::label_id, "EOF1");
    label.set_number(hdr1::block_count, write().blocks % 1'000'000);
    writer.mark();
    writer.block(code_->from_latin1(label.characters()));
    writer.mark();
  }

  Counts write_data(TapeWriter& writer, const NewFile& file, SplicedEntry*) const override {
    if (file.options.text(option::rt, "z") != "z" || is_plain_)
      fail(ErrorKind::not_permitted, "only Z records in I format are written");
    return {write_text(writer, file.records, Recording::nine_track)};
  }

  void write_new_file(TapeWriter& writer, const NewFile& file, size_t position) const override {
    write_labeled(writer, file.name, file.time(), position,
                  [&] { return write_data(writer, file, nullptr); });
  }

  void set_name(Bytes& label, const std::string& name) const override {
    set_in_file_label(label, hdr1::file_name, name);
  }

  void set_created(Bytes& label, Timestamp time) const override {
    set_in_file_label(label, hdr1::created, labels::date_digits(time));
  }

  void set_position(Bytes& label, size_t position) const override {
    set_in_file_label(label, hdr1::sequence, fmt::format("{:04}", sequence_at(position)));
  }

  void set_counts(Bytes& trailer, Counts counts) const override {
    if (labels::code_of_label(trailer, "EOF1"))
      write_bytes(trailer, hdr1::block_count,
                  code_->from_latin1(fmt::format("{:06}", counts.blocks % 1'000'000)));
  }

  std::shared_ptr<const CodePage> code_;
  std::string serial_;
  uint64_t first_sequence_ = 1;
  bool is_plain_;
};

Bid bid(const Medium& medium, const Options& options) {
  if (!medium.tape) return {Score::none, "no tape"};
  if (options.has(option::tape)) return {Score::certain, "tape= says so"};
  const auto reader = medium.tape->reader();
  TapeItem item = reader->read();
  if (const auto code = labels::code_of_label(item.data, "VOL1")) {
    if (Label(code->to_latin1(item.data)).text(labels::vol1::implementation) == "LEGACYFS NOS")
      return {Score::certain, "its VOL1 says so"};
    survey_section(*reader);
    item = reader->read();
  }
  for (int blocks = 0; blocks < 10'000 && !find_trailer(item.data) && is_full_si_block(item.data);
       ++blocks)
    item = reader->read();
  if (!find_trailer(item.data)) return {Score::none, "no I or SI trailer"};
  return {Score::certain, "a block ends with a trailer that counts it"};
}

// An unlabeled I tape ends with a mark and a trailer label; in S and L format, marks part files.
Volume open_unlabeled(const std::shared_ptr<Tape>& tape, const Options& options) {
  Listing listing;
  Volume volume;
  const auto reader = tape->reader();
  TapeSection data = survey_section(*reader);
  for (; !data.is_empty(); data = survey_section(*reader)) {
    if (labels::code_of_label(tape->reader(data.begin)->read().data, "EOF1")) continue;
    const auto file = std::make_shared<TapeFile>();
    file->is_plain = has_plain_blocks(options);
    file->extents = {{tape, data.begin, data.end}};
    if (!file->is_plain) file->file_name = file->content().name();
    listing.add(file);
  }
  if (!data.is_closed) volume.oddities.emplace_back(missing_end);
  if (skip_marks(*reader))
    volume.oddities.push_back(describe_remains(reader->position(), Salvage::does_not_help));
  const auto only = listing.entries.size() == 1 && listing.entries[0]->name().empty()
                        ? listing.entries[0]->open_directory(options)
                        : nullptr;
  volume.root = only ? only : std::make_shared<ListedDirectory>(std::move(listing));
  return volume;
}

Volume open(std::span<const Medium> media, const Options& options) {
  const auto& tape = media.front().require_tape();
  const auto code = labels::code_of_label(tape->reader()->read().data, "VOL1");
  if (!code && media.size() > 1)
    fail(ErrorKind::usage, "CYBER tapes without labels do not form sets; open them one by one");
  if (!code) return open_unlabeled(tape, options);
  std::vector<Reel> reels;
  for (const auto& own : tapes_of(media))
    reels.push_back(read_reel(own, code, options.has(option::salvage)));
  const auto root = std::make_shared<LabeledTape>(reels.front(), has_plain_blocks(options));
  Volume volume{.root = root};
  std::vector<SplicedReel> set;
  for (const Reel& reel : reels) {
    ReelNotes(volume, *reel.tape, reels.size()).add(reel);
    set.push_back(root->read(reel));
  }
  root->listing = join_files(set, options, volume);
  const Reel& first = *std::ranges::find(reels, set.front().tape, &Reel::tape);
  volume.serial = shown_text(first.serial());
  labels::describe(first.volume_labels, /*is_ansi=*/true, volume.labels);
  return volume;
}

// The VOL1 says what the tape is for while it has no block to show that.
void create(const BlankMedium& blank, const NewVolume& volume) {
  const auto tape =
      BlankMedium{blank.image, blank.container == "simh" ? "e11" : blank.container}.tape();
  const auto writer = tape->writer(0);
  Label label = Label::blank("VOL1" + volume.serial);
  label.set(labels::vol1::implementation, "LEGACYFS NOS");
  label.set(labels::vol1::version, "1");
  writer->block(ascii()->from_latin1(label.characters()));
  LabeledTape({.tape = tape, .code = ascii(), .volume_labels = {.labels = {label}}},
              /*is_plain=*/false)
      .write_no_files(*writer);
  writer->mark();
}

}  // namespace

const System cyber_tape_system{
    .name = "cyber-tape",
    .reads =
        "CDC NOS and NOS/BE tapes in I, SI, S and L format; PFDUMP; MODIFY and UPDATE libraries; "
        "actual-key files; sets of labeled reels",
    .writes = "create, replace, rename and delete text files of a labeled I-format tape",
    .evidence = "no real media; the manuals, and other programs' source",
    .bid = bid,
    .open = open,
    .create = create,
    .joins_sets = true,
    .options = options_of_cyber,
};

}  // namespace legacyfs
