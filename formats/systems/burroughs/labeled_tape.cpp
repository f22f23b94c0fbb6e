#include "formats/systems/burroughs/labeled_tape.h"

#include "devices/base/strings.h"
#include "formats/records/blocking/blocker.h"
#include "formats/systems/burroughs/disk_file.h"
#include "formats/systems/burroughs/option_keys.h"
#include "formats/text/catalog.h"
#include "formats/text/six_bit.h"
#include "formats/text/unicode.h"

namespace legacyfs::burroughs {
namespace {

using labels::Label;
using Kind = TapeItem::Kind;

// Where a label has what, which for an installation's label comes from its LABEL1 card.
struct Layout {
  std::string marker = std::string(label::start);
  size_t marker_offset = 0;
  Field multifile_id{label::multifile_id.offset, 7};
  Field file_id{label::file_id.offset, 7};
  Field created = label::created;
  Field blocks = label::blocks;
  bool is_standard = true;
};

// Whether the card counts positions from 0 or from 1 is unknown.
Layout layout_on_card(const std::string& text, size_t origin) {
  const Label card(text);
  const auto number = [&](size_t column, size_t size) {
    return card.number({column - 1, size}).value_or(0);
  };
  const auto place = [&](size_t column) { return std::max(number(column, 2), origin) - origin; };
  if (!text.starts_with("LABEL1") || number(22, 2) == 0)
    fail(ErrorKind::usage, "labelcard= needs the columns of a LABEL1 card");
  return {std::string(card.field({9, number(22, 2)})),
          place(20),
          {place(24), number(26, 1)},
          {place(27), number(29, 1)},
          {place(33), 5},
          {place(61), number(63, 1)},
          false};
}

std::shared_ptr<const CodePage> code_of(ByteView block, const Layout& layout) {
  for (const auto& code :
       {vendor_page("burroughs"), ascii(), vendor_page("bcl"), vendor_page("bclexternal")}) {
    if (Label(code->to_latin1(block.first(std::min(block.size(), labels::label_size))))
                .field({layout.marker_offset, layout.marker.size()}) == layout.marker &&
        (block.size() >= labels::label_size || !layout.is_standard)) {
      return code;
    }
  }
  return nullptr;
}

std::shared_ptr<LabeledFile> describe(const Label& header, const Layout& layout) {
  auto file = std::make_shared<LabeledFile>();
  file->header = header;
  file->file_name = header.text(layout.file_id);
  file->created = header.date(layout.created);
  file->labels = {{"multifile_id", latin1_to_utf8(header.text(layout.multifile_id))}};
  if (!layout.is_standard) return file;
  for (const auto& [name, field] : {std::pair("section", label::reel),
                                    {"cycle", label::cycle},
                                    {"purge", label::purge},
                                    {"tape_number", label::tape_number}}) {
    file->labels.emplace_back(name, shown_text(header.text(field)));
  }
  file->expires = header.date(label::purge);
  file->part.section = header.ordinal(label::reel);
  return file;
}

}  // namespace

std::shared_ptr<const CodePage> code_of_standard_label(ByteView block) {
  return code_of(block, {});
}

Label new_label(const std::string& multifile_id, const std::string& file_id, Timestamp created) {
  const std::string date = labels::date_digits(created).substr(1);
  return Label(fmt::format("{:0<80}", fmt::format("{}0{:<6} 0{:<7}001{}01{}", label::start,
                                                  multifile_id, file_id, date, "00000")));
}

std::shared_ptr<Directory> LabeledFile::open_directory(const Options& options) {
  return options.number(option::nesting) == 0U || extents.front().tape == nullptr ||
                 !later_parts.empty()
             ? nullptr
             : open_cast_library(*this);
}

std::shared_ptr<RecordFile> LabeledFile::open_file(const Options& options) {
  constexpr size_t backup_record = 136;
  FileInfo info{
      .format = format ? *format : RecordFormat::from_options(options).value_or(RecordFormat{}),
      .charset = code};
  if (header.text(label::multifile_id) == "BACKUP" && info.format == RecordFormat{}) {
    info.format = {.kind = RecordFormat::Kind::fixed, .blocked = true, .lrecl = backup_record};
    recognise_backup({}, info);
  }
  return std::make_shared<BlockedFile>(info, blocks());
}

// The next file's label follows an ending label with no mark between.
LabeledTape::LabeledTape(std::shared_ptr<Tape> own_tape, const Options& options)
    : SplicedTape(std::move(own_tape)), reel{tape} {
  const auto reader = tape->reader();
  Layout layout;
  for (size_t origin = 0; options.has(option::labelcard) && origin < 2 &&
                          !code_of(tape->reader()->read().data, layout);
       ++origin) {
    layout = layout_on_card(options.text(option::labelcard), origin);
  }
  for (TapeItem item = reader->read(); const auto code = code_of(item.data, layout);
       item = reader->read()) {
    const auto file = describe(
        Label(code->to_latin1(item.data.first(std::min(item.data.size(), labels::label_size)))),
        layout);
    file->code = code_ = code;
    file->begin = item.position;
    if (multifile_id.empty())
      multifile_id = file->header.text(
          {layout.multifile_id.offset, std::min<size_t>(6, layout.multifile_id.size)});
    const Label card(options.text(option::labelcard));
    if (layout.is_standard || card.field({59, 1}) == "1") {
      survey_section(*reader);
    } else {
      for (uint64_t more = card.number({56, 2}).value_or(1); more > 1; --more) reader->skip();
    }
    const TapeSection data = survey_section(*reader);
    const ByteView ending = reader->read().data;
    const bool has_ending =
        layout.is_standard ? code_of(ending, layout) != nullptr : !ending.empty();
    const Label trailer(has_ending ? code->to_latin1(ending) : "");
    const uint64_t stated = trailer.number(layout.blocks).value_or(0);
    file->set_data(tape, data,
                   has_ending
                       ? std::optional(stated == data.blocks % 100'000 ? data.blocks : stated)
                       : std::nullopt);
    file->part.continues = layout.is_standard && trailer.field(label::ends_reel) == "1";
    if (!layout.is_standard && card.field({58, 1}) == "1") survey_section(*reader);
    logical_end = reader->position();
    file->end = has_ending && layout.is_standard ? logical_end : 0;
    // A blank ID marks a scratch tape.
    const bool is_scratch = file->file_name.empty() && data.blocks == 0 && has_ending;
    const uint64_t place = is_scratch ? file->begin : logical_end;
    vacancy = file->end != 0 && !file->part.continues
                  ? std::optional(Field{place, logical_end - place})
                  : std::nullopt;
    if (!is_scratch) reel.files.push_back(file);
  }
  reel.set = multifile_id;
  if (!code_) fail(ErrorKind::unsupported, "the first block is no Burroughs label");
}

std::string LabeledTape::stored_name(const std::string& name) const {
  std::string upper =
      checked_name(name, label::file_id.size, "a name on this tape has up to 6 characters");
  code_->from_latin1(upper);
  return upper;
}

// The label has no record size, so by default each block is a record.
FileInfo LabeledTape::new_file(const Options& options, const Shape& shape) const {
  const auto given = RecordFormat::from_options(options);
  return {.format = given && given->is_fixed() ? choose_format(options, shape, {6000, 32760})
                                               : RecordFormat{},
          .charset = code_};
}

SplicedTape::Counts LabeledTape::write_data(TapeWriter& writer, const NewFile& file,
                                            SplicedEntry*) const {
  const RecordFormat& format = file.records.info().format;
  Counts counts;
  write_blocks(file.records, {.format = format}, [&](ByteView block) {
    writer.block(block);
    ++counts.blocks;
    counts.records += format.is_fixed() ? block.size() / format.lrecl : 1;
  });
  return counts;
}

std::string LabeledTape::copied_name(const std::string& name) const {
  return checked_name(name, label::file_id.size + 1, "a Burroughs label holds up to 7 characters");
}

void LabeledTape::write_new_file(TapeWriter& writer, const NewFile& file, size_t) const {
  Bytes block = code_->from_latin1(new_label(multifile_id, file.name, file.time()).characters());
  writer.block(block);
  writer.mark();
  set_counts(block, write_data(writer, file, nullptr));
  writer.mark();
  writer.block(block);
}

void LabeledTape::write_no_files(TapeWriter& writer) const {
  const Bytes block = code_->from_latin1(new_label(multifile_id, "", 0).characters());
  writer.block(block);
  writer.mark();
  writer.mark();
  writer.block(block);
}

void LabeledTape::set_name(Bytes& block, const std::string& name) const {
  write_bytes(block, {label::file_id.offset, 7}, code_->from_latin1(name), *code_->byte_for(' '));
}

void LabeledTape::set_created(Bytes& block, Timestamp time) const {
  if (code_of_standard_label(block))
    write_bytes(block, label::created, code_->from_latin1(labels::date_digits(time).substr(1)));
}

void LabeledTape::set_counts(Bytes& trailer, Counts counts) const {
  write_bytes(trailer, {label::blocks.offset, label::blocks.size + label::records.size},
              code_->from_latin1(
                  fmt::format("{:05}{:07}", counts.blocks % 100'000, counts.records % 10'000'000)));
}

}  // namespace legacyfs::burroughs
