#include <ctime>

#include "devices/base/strings.h"
#include "formats/labels/tape/label_writer.h"
#include "formats/systems/burroughs/label_layout.h"
#include "formats/systems/burroughs/labeled_tape.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"

// Reels with USASI labels, as Medium Systems and the B1700 write them.
namespace legacyfs::burroughs {
namespace {

using labels::Label;
namespace hdr1 = labels::hdr1;
namespace hdr2 = labels::hdr2;

constexpr std::string_view medium_systems_code = "MCPV-1";
constexpr std::string_view b1700_code = " B1700";
constexpr Field set_in_vol1{11, 6};
constexpr Field count_in_eof1{60, 6};  // of records; real tapes have the system's code there

// Medium Systems have a size field of unknown layout in variable records.
std::optional<RecordFormat> format_in(const Label& label, UsasiSystem system) {
  const std::string letter = label.text(hdr2::record_format);
  const std::string_view known = system == UsasiSystem::medium_systems ? "FU" : "FUVD";
  if (letter.empty() || known.find(letter) == std::string_view::npos) return std::nullopt;
  RecordFormat format = RecordFormat::parse(letter);
  format.lrecl = label.number(hdr2::record_length).value_or(0);
  format.blksize = label.number(hdr2::block_length).value_or(0);
  if (format.is_fixed() && format.lrecl == 0) return std::nullopt;
  const std::string attribute = label.text(hdr2::block_attribute);
  if (format.is_fixed()) format.blocked = format.blksize != format.lrecl;
  if (format.kind == RecordFormat::Kind::variable) {
    format.blocked = attribute == "B" || attribute == "R";
    format.spanned = attribute == "S" || attribute == "R";
  }
  if (label.text(hdr2::control) == "A") format.control = RecordFormat::Control::asa;
  if (label.text(hdr2::control) == "M") format.control = RecordFormat::Control::machine;
  return format;
}

void state_format(Label& label, const RecordFormat& format) {
  if (format.is_variable())
    fail(ErrorKind::not_permitted, "new labels describe only fixed records and plain blocks");
  label.set(hdr2::record_format, format.is_fixed() ? "F" : "U");
  label.set_number(hdr2::block_length, format.blksize);
  label.set_number(hdr2::record_length, format.is_fixed() ? format.lrecl : format.blksize);
}

struct UsasiFile final : LabeledFile {
  labels::LabelGroup header;
  labels::LabelGroup trailer;
};

class UsasiReel final : public LabeledTape {
 public:
  UsasiReel(const std::shared_ptr<Tape>& own_tape, bool is_b1700)
      : LabeledTape(own_tape), is_b1700_(is_b1700) {
    code = is_b1700 ? ebcdic() : vendor_page("burroughs");
    longest_copied_name = hdr1::file_name.size;
    longest_name = is_b1700 ? hdr1::file_name.size : label::name_size;
    has_cards_by_default = true;
  }

  void read(bool salvage, const ReelNotes& notes) {
    const Reel found = read_reel(tape, code, salvage);
    notes.add(found);
    logical_end = found.logical_end;
    reel.serial = found.serial();
    const auto set_of = [](const ReelFile& part) { return part.file_label().text(hdr1::file_set); };
    multifile_id_ = found.files.empty() ? found.serial() : set_of(found.files.front());
    reel.set = multifile_id_;
    if (!found.files.empty())
      first_sequence_ = found.files.front().file_label().ordinal(hdr1::sequence);
    for (const ReelFile& part : found.files) {
      add_file(found, part);
      if (!part.is_past_end && set_of(part) != multifile_id_) reel.set.clear();
    }
    volume_name = is_b1700_ ? reel.serial : multifile_id_;
    volume_labels = {{"multifile_id", shown_text(multifile_id_)},
                     {"labels", has_hdr2_ ? "USASI with HDR2" : "USASI"},
                     {"machine", is_b1700_ ? "B1700" : "Medium Systems"}};
    labels::describe(found.volume_labels, /*is_ansi=*/false, volume_labels);
  }

  void write_empty_reel(const NewVolume& volume) {
    has_hdr2_ = volume.label("labels").ends_with("HDR2");
    multifile_id_ = is_b1700_ ? volume.label("multifile_id") : volume.serial;
    std::string serial = is_b1700_ ? "" : volume.label("volume_serial");
    if (serial.empty()) serial = volume.serial;
    std::vector group = {Label::blank("VOL1")};
    group.front().set(labels::vol1::version, "1");
    labels::restore(volume.labels, /*is_ansi=*/false, {"UVL"}, group);
    // The manual has five characters behind a blank; real tapes also have six.
    group.front().set(labels::vol1::serial, is_b1700_ || serial.size() > 5 ? serial : " " + serial);
    if (is_b1700_) group.front().set(set_in_vol1, multifile_id_);
    const auto writer = tape->writer(0);
    for (const Label& label : group) writer->block(code->from_latin1(label.characters()));
    write_no_files(*writer);
    writer->mark();
  }

  // HDR2 has five digits for the size of a block, so plain bytes are cut into pieces.
  FileInfo new_file(const Options& options, const Shape& shape) const override {
    FileInfo info = LabeledTape::new_file(options, shape);
    if (has_hdr2_ && !info.format.is_fixed()) {
      info.format.blksize =
          options.number(option::blksize)
              .value_or(
                  std::max(usual_block, shape.kind == Shape::Kind::bytes ? 0 : shape.longest));
    }
    return info;
  }

  // A file with HDR2 that changes its format must say so there.
  Change store(const NewFile& file, Entry* replaced) override {
    const auto* old = static_cast<UsasiFile*>(replaced);
    if (old == nullptr || !old->format || *old->format == file.records.info().format) {
      Change done = LabeledTape::store(file, replaced);
      live_files_ += old == nullptr ? 1 : 0;
      return done;
    }
    const RecordFormat format = written_format(file);
    const auto writer = tape->writer(old->begin);
    labels::LabelWriter groups(*tape, *writer, code);
    std::optional<Counts> counts;
    const auto renew = [&](Label& label) {
      if (label.id() == "HDR2" || label.id() == "EOF2") state_format(label, format);
      Bytes block = code->from_latin1(label.characters());
      set_created(block, file.time());
      if (counts) set_counts(block, *counts);
      label = Label(code->to_latin1(block));
    };
    groups.carry_over(old->header, renew);
    counts = write_data(*writer, file, nullptr);
    writer->mark();
    groups.carry_over(old->trailer, renew);
    writer->keep_rest(old->end);
    return {.moves_others = true, .reload_may_wait = true};
  }

 private:
  void add_file(const Reel& found, const ReelFile& part) {
    const auto file = describe(found, part);
    if (part.is_past_end) return reel.files.push_back(file);
    has_hdr2_ = has_hdr2_ || part.format_label().exists();
    const bool has_labels = part.header.closing_mark && part.trailer_label().exists();
    file->begin = part.header.begin;
    file->end = has_labels && part.is_whole() ? part.trailer.end : 0;
    // A blank ID marks a scratch tape.
    const bool is_scratch =
        reel.files.empty() && file->file_name.empty() && part.data.is_empty() && file->end != 0;
    const uint64_t place = is_scratch ? file->begin : file->end;
    vacancy = file->end != 0 ? std::optional(Field{place, file->end - place}) : std::nullopt;
    if (is_scratch) return;
    reel.files.push_back(file);
    ++live_files_;
  }

  std::shared_ptr<UsasiFile> describe(const Reel& found, const ReelFile& part) const {
    auto file = std::make_shared<UsasiFile>();
    file->adopt(found, part);
    file->code = code;
    file->header = part.header;
    file->trailer = part.trailer;
    file->format = format_in(part.format_label(),
                             is_b1700_ ? UsasiSystem::b1700 : UsasiSystem::medium_systems);
    file->record_count = part.trailer_label().number(count_in_eof1).value_or(0);
    file->record_modulus = modulus_of(count_in_eof1);
    // Medium Systems have 0001 for every file.
    if (!is_b1700_) file->part.sequence = 0;
    // The multifile ID stands where other systems have the serial of the first reel.
    file->part.layout =
        fmt::format("the multifile ID '{}'", shown_text(std::exchange(file->part.first_reel, "")));
    if (file->format) file->part.layout += fmt::format(" and records of {}", file->format->lrecl);
    if (part.file_label().exists() && !part.trailer_label().exists() && part.fault().empty())
      file->set_data(tape, part.data, std::nullopt);

    if (is_b1700_) {
      file->labels.clear();
      labels::describe(part.header, /*is_ansi=*/false, file->labels);
    }
    labels::describe(part.trailer, /*is_ansi=*/false, file->labels);
    file->labels.emplace_back("blocks", std::to_string(part.data.blocks));
    file->labels.emplace_back("volume_serial", shown_text(found.serial()));
    if (part.is_past_end) file->labels.emplace_back("salvaged", "past the logical end");
    return file;
  }

  std::vector<Label> new_header(const std::string& name, Timestamp created, size_t position,
                                const Attributes& copied) const {
    std::vector group = {Label::blank("HDR1")};
    if (has_hdr2_) group.push_back(Label::blank("HDR2"));
    labels::restore(copied, /*is_ansi=*/false, {"UHL"}, group);
    Label& first = group.front();
    const auto purge = first.date(hdr1::expires);
    const std::string own = fmt::format(
        "HDR1{:<17}{:<6}0001{}{} {} {} 000000{}", name, multifile_id_, sequence_at(position),
        is_b1700_ ? "   100" : "      ", julian_date(created),
        purge ? julian_date(*purge) : "00000", is_b1700_ ? b1700_code : medium_systems_code);
    first = Label::blank(own);
    return group;
  }

  // Without `file` it has no blocks.
  void write_file(TapeWriter& writer, std::vector<Label> group, const NewFile* file) const {
    const RecordFormat format = file != nullptr ? written_format(*file) : RecordFormat{};
    if (has_hdr2_) state_format(group[1], format);
    labels::LabelWriter groups(*tape, writer, code);
    groups.write(group);
    const Counts counts = file != nullptr ? write_data(writer, *file, nullptr) : Counts{};
    writer.mark();
    group.resize(has_hdr2_ ? 2 : 1);
    for (Label& label : group) label.set({0, 3}, "EOF");
    group.front().set(hdr1::block_count, count_digits(hdr1::block_count, counts.blocks));
    // Nothing else would give the size of the records.
    if (format.is_fixed() && !has_hdr2_)
      group.front().set(count_in_eof1, count_digits(count_in_eof1, counts.records));
    std::vector<Label> user_labels;
    if (file != nullptr) labels::restore(file->labels, /*is_ansi=*/false, {"UTL"}, user_labels);
    group.insert(group.end(), user_labels.begin(), user_labels.end());
    groups.write(group);
  }

  void write_new_file(TapeWriter& writer, const NewFile& file, size_t position) const override {
    write_file(writer,
               new_header(file.name, file.time(), std::min(position, live_files_), file.labels),
               &file);
  }

  void write_no_files(TapeWriter& writer) const override {
    write_file(writer, new_header("", std::time(nullptr), 0, {}), nullptr);
  }

  std::string sequence_at(size_t position) const {
    return count_digits(hdr1::sequence, is_b1700_ ? first_sequence_ + position : 1);
  }

  void set_in_first(Bytes& block, Field field, std::string_view text) const {
    const Label label = read_label(block, *code);
    if (label.id() == "HDR1" || label.id() == "EOF1") set_field(block, field, text);
  }

  void set_name(Bytes& block, const std::string& name) const override {
    set_in_first(block, hdr1::file_name, name);
  }

  void set_created(Bytes& block, Timestamp time) const override {
    set_in_first(block, hdr1::created, " " + julian_date(time));
  }

  void set_position(Bytes& block, size_t position) const override {
    if (is_b1700_) set_in_first(block, hdr1::sequence, sequence_at(position));
  }

  void set_counts(Bytes& trailer, Counts counts) const override {
    set_in_first(trailer, hdr1::block_count, count_digits(hdr1::block_count, counts.blocks));
    if (read_label(trailer, *code).number(count_in_eof1))
      set_in_first(trailer, count_in_eof1, count_digits(count_in_eof1, counts.records));
  }

  bool is_b1700_;
  std::string multifile_id_;
  bool has_hdr2_ = false;
  uint64_t first_sequence_ = 1;
  size_t live_files_ = 0;  // before the logical end
};

}  // namespace

UsasiSystem system_of(const Label& header) {
  const std::string code = header.id() == "HDR1" ? header.text(hdr1::system) : "";
  if (code.starts_with("MCPV")) return UsasiSystem::medium_systems;
  return code.starts_with(b1700_code) ? UsasiSystem::b1700 : UsasiSystem::other;
}

std::shared_ptr<LabeledTape> open_usasi_reel(const std::shared_ptr<Tape>& tape, UsasiSystem system,
                                             bool salvage, const ReelNotes& notes) {
  const auto reel = std::make_shared<UsasiReel>(tape, system == UsasiSystem::b1700);
  reel->read(salvage, notes);
  return reel;
}

void create_usasi_reel(const BlankMedium& blank, const NewVolume& volume) {
  UsasiReel(blank.tape(), volume.label("machine") == "B1700").write_empty_reel(volume);
}

}  // namespace legacyfs::burroughs
