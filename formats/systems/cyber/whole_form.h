#pragma once

#include "formats/model/new_file.h"
#include "formats/systems/cyber/block_writer.h"

// All the words and boundaries of a dump, a library or an AAM file, as one file of records: what
// `extract` keeps of them and `restore` stores. docs/formats/cyber.md describes it.
namespace legacyfs::cyber {

std::shared_ptr<RecordFile> open_whole_form(std::span<const Partition> partitions);

bool is_whole_form(const NewFile& file);
// Returns what it wrote, of which the last partition is still open.
std::vector<Partition> write_whole_form(BlockWriter& writer, const NewFile& file);

}  // namespace legacyfs::cyber
