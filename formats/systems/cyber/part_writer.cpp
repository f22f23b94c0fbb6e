#include "formats/systems/cyber/part_writer.h"

#include "devices/base/strings.h"
#include "formats/systems/cyber/actual_key.h"
#include "formats/systems/cyber/record_reader.h"
#include "formats/systems/cyber/record_writer.h"
#include "formats/systems/cyber/whole_form.h"
#include "formats/text/charset.h"

namespace legacyfs::cyber {
namespace {

std::shared_ptr<ActualKeyFile> rewritable_actual_key_file(const Part& part,
                                                          const Options& options) {
  auto file = ActualKeyFile::open(part.records(), options);
  if (!file)
    fail(ErrorKind::not_permitted, "the layout of such an AAM file is unknown, so it is only read");
  file->require_rewritable();
  return file;
}

// Nothing else changes, not even the date.
Change write_aam_blocks(const Part& part, const std::map<size_t, Bytes>& blocks) {
  std::vector<Edit> edits;
  for (const auto& changed : blocks) {
    const LogicalRecord& old = part.records()[changed.first];
    edits.push_back({old.begin, old.end, [&](BlockWriter& writer) {
                       writer.add(changed.second);
                       writer.end_record(old.level);
                     }});
  }
  part.home->change(edits, *part.layout, part.home->format());
  return {.moves_others = true};
}

// The numbers of its I blocks may run on from the section before it.
RecordPlace place_of(const LogicalRecord& old) {
  RecordPlace place{.level = old.level};
  const auto blocking = guess_w_blocking(old, old.start);
  if (blocking) place.boundary = boundary_of(old);
  if (blocking == 'I') place.first_block = *BlockWord::parse(word_in(old.start, 0));
  return place;
}

// A restore brings the sections in order, so their numbers still run on.
RecordPlace place_of_copy(const NewFile& file, std::optional<ControlWord::Kind> boundary) {
  RecordPlace place{.boundary = boundary};
  if (const auto level = parse_number(file.label("level").value_or(""), 8);
      level && *level < end_of_file_level)
    place.level = *level;
  const auto numbers = split(file.label(first_block_attribute).value_or(""), ':');
  if (numbers.size() == 2 && file.options.has(option::exact_copy))
    place.first_block = {parse_number(numbers[0]).value_or(1),
                         parse_number(numbers[1]).value_or(1)};
  return place;
}

// On an S or L tape only those words part it from what follows.
void require_boundary_kept(const LogicalRecord& old, const LogicalRecord& written) {
  if (old.has_plain_blocks() && boundary_of(old) && boundary_of(old) != boundary_of(written))
    fail(ErrorKind::not_permitted, "it must stay W records, with the word that ends them");
}

}  // namespace

void require_writable_part(const Part& part) {
  if (part.is_excerpt() && part.kind({}) != Part::Kind::aam_file) {
    fail(
        ErrorKind::not_permitted,
        "it is part of a dump or a program library, which has more than its text and is only read");
  }
}

Change replace_part(const Part& part, const NewFile& file, std::optional<Timestamp> date) {
  if (part.kind({}) == Part::Kind::aam_file) {
    std::map<size_t, Bytes> changed;
    rewritable_actual_key_file(part, file.options)->rewrite(file.records, changed);
    return write_aam_blocks(part, changed);
  }
  Layout after = *part.layout;
  Partition& partition = after.partitions[part.partition.value_or(0)];
  if (partition.records.empty())
    partition.records.push_back({.begin = partition.begin, .end = partition.begin});
  LogicalRecord& record = partition.records[part.record.value_or(0)];
  const LogicalRecord old = record;
  const auto write = [&](BlockWriter& writer) {
    record = write_records(writer, file, old.characters ? place_of(old) : RecordPlace());
    require_boundary_kept(old, record);
    if (part.record) record.given_name = file.name;
    // An end of file that came right after full PRUs also ended the record.
    if (old.level == end_of_file_level && old.words % pru_words == 0 &&
        record.words % pru_words != 0)
      writer.end_partition();
    // Where only marks part files, nothing would be left of it.
    if (record.has_plain_blocks() && record.start.empty()) partition.records.clear();
  };
  part.home->change(std::array{Edit{old.begin, old.end, write}}, after,
                    format_for(file, part.home->format()), date);
  return {.moves_others = true};
}

std::optional<Change> change_record_of(const Part& part, uint64_t number,
                                       std::optional<ByteView> record, const Options& options) {
  if (part.kind({}) != Part::Kind::aam_file) return std::nullopt;
  const auto file = rewritable_actual_key_file(part, options);
  if (!record) refuse_actual_key_change();
  std::map<size_t, Bytes> changed;
  file->rewrite(number, *record, changed);
  return write_aam_blocks(part, changed);
}

TapeFormat format_for(const NewFile& file, TapeFormat format) {
  if (format.has_plain_blocks() && is_external_bcd(*file.records.info().charset))
    format.recording = Recording::seven_track;
  return format;
}

std::vector<Partition> write_content(BlockWriter& writer, const NewFile& file,
                                     std::optional<ControlWord::Kind> boundary) {
  if (is_whole_form(file)) return write_whole_form(writer, file);
  const LogicalRecord record = write_records(writer, file, place_of_copy(file, boundary));
  if (record.has_plain_blocks() && record.start.empty()) return {Partition{}};
  return {Partition{{record}}};
}

}  // namespace legacyfs::cyber
