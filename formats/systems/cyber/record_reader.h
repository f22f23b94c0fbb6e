#pragma once

#include "formats/systems/cyber/record_rules.h"

namespace legacyfs::cyber {

// The attribute of text whose last line has no end, so that a copy gets none either.
constexpr const char* open_line_attribute = "last_line_is_open";
// The attribute of W records that a "section" or a "partition" word ends.
constexpr const char* boundary_attribute = "ends";

// The attribute of I blocks that has the ordinal of the first, and the number of its first record.
constexpr const char* first_block_attribute = "first_block";

// The records of a logical record, by Record Manager's types.
std::shared_ptr<RecordFile> open_records(const LogicalRecord& record, const Options& options,
                                         Attributes details = {});

// For W and F records, each of which starts on a word.
std::shared_ptr<RecordFile> open_word_addressable(const LogicalRecord& record, FileInfo info);

}  // namespace legacyfs::cyber
