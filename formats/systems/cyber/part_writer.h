#pragma once

#include "formats/model/directory_writer.h"
#include "formats/systems/cyber/control_words.h"
#include "formats/systems/cyber/part.h"

// Changes of a part that shows as a file, in whatever directory it is.
namespace legacyfs::cyber {

// Throws unless the part is one that records can be written to.
void require_writable_part(const Part& part);

// `date` is for the labels of a whole file.
Change replace_part(const Part& part, const NewFile& file, std::optional<Timestamp> date);

// As DirectoryWriter::change_record.
std::optional<Change> change_record_of(const Part& part, uint64_t number,
                                       std::optional<ByteView> record, const Options& options);

// The format for writing `file` to a tape that has `format` so far.
TapeFormat format_for(const NewFile& file, TapeFormat format);

// Writes what is to show as one file: a logical record, or for a whole form all that it has. W
// records end with `boundary`.
std::vector<Partition> write_content(BlockWriter& writer, const NewFile& file,
                                     std::optional<ControlWord::Kind> boundary);

}  // namespace legacyfs::cyber
