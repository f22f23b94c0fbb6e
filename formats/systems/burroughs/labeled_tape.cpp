#include "formats/systems/burroughs/labeled_tape.h"

#include "formats/records/blocking/blocker.h"

namespace legacyfs::burroughs {

std::string LabeledTape::stored_name(const std::string& name) const {
  std::string upper = checked_name(
      name, longest_name, fmt::format("a name on this tape has up to {} characters", longest_name));
  code->from_latin1(upper);
  return upper;
}

std::string LabeledTape::copied_name(const std::string& name) const {
  return checked_name(name, longest_copied_name,
                      fmt::format("its label holds up to {} characters", longest_copied_name));
}

// The size field of a variable record is not described, so such records are a block each.
FileInfo LabeledTape::new_file(const Options& options, const Shape& shape) const {
  const auto given = RecordFormat::from_options(options);
  const RecordFormat format = (given ? given->is_fixed() : has_cards_by_default)
                                  ? choose_format(options, shape, {usual_block, 32760})
                                  : RecordFormat{};
  return {.format = format.is_fixed() ? format : RecordFormat{}, .charset = code};
}

RecordFormat LabeledTape::written_format(const NewFile& file) {
  RecordFormat format = file.records.info().format;
  if (format.is_fixed()) {
    const size_t room = format.blksize > 0 ? format.blksize : usual_block;
    format.blksize = std::max<size_t>(format.blocked ? room / format.lrecl : 1, 1) * format.lrecl;
    format.blocked = format.blksize > format.lrecl;
  } else if (format.kind == RecordFormat::Kind::undefined) {
    for_each_record(file.records, [&](ByteView record) {
      format.blksize = std::max(format.blksize, record.size());
    });
  }
  return format;
}

SplicedTape::Counts LabeledTape::write_data(TapeWriter& writer, const NewFile& file,
                                            SplicedEntry*) const {
  const RecordFormat format = written_format(file);
  Counts counts;
  write_blocks(file.records, {.format = format}, [&](ByteView block) {
    writer.block(block);
    ++counts.blocks;
    counts.records += format.is_fixed() ? block.size() / format.lrecl : 1;
  });
  return counts;
}

void LabeledTape::set_field(Bytes& block, Field field, std::string_view text) const {
  if (field.size > 0) write_bytes(block, field, code->from_latin1(text), *code->byte_for(' '));
}

}  // namespace legacyfs::burroughs
