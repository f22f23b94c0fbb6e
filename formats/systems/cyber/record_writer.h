#pragma once

#include "formats/model/new_file.h"
#include "formats/systems/cyber/block_writer.h"
#include "formats/systems/cyber/control_words.h"
#include "formats/systems/cyber/record_rules.h"

namespace legacyfs::cyber {

// The format of a new file: Z records unless options, or the attributes of a copy, ask for others.
FileInfo new_file_info(const Options& options, const Shape& shape, TapeFormat format);

// The rules by which `file` is written. Throws if the tape cannot have them.
RecordRules rules_for_writing(const NewFile& file, TapeFormat format);

// Where a logical record stands in its file.
struct RecordPlace {
  unsigned level = 0;
  // These are for W records only.
  std::optional<ControlWord::Kind> boundary;
  BlockWord first_block{.ordinal = 1, .record = 1};
};

// Writes the records of `file` as one logical record. Its `given_format` is what reading would not
// work out by itself.
LogicalRecord write_records(BlockWriter& writer, const NewFile& file, const RecordPlace& place);

}  // namespace legacyfs::cyber
