#pragma once

#include "formats/labels/tape/tape_blocks.h"
#include "formats/systems/cyber/logical_record.h"

// The I and SI formats: blocks of up to 512 words, with a trailer on all or on the short ones.
namespace legacyfs::cyber {

// The recording in which the block ends with a trailer that counts it; nothing if it does not.
std::optional<Recording> find_trailer(ByteView block);
// Whether it has the size of a full block of the SI format, which has none.
bool is_full_si_block(ByteView block);

// `extents` are the data of one file, on each of its reels.
std::vector<Partition> read_partitions(std::span<const TapeExtent> extents);

// The blocks of the S and L formats, to which the system adds nothing, as characters.
std::shared_ptr<BlockSource> plain_characters(const std::vector<TapeExtent>& extents);

// Writes lines as one logical record, and returns how many blocks it took.
uint64_t write_text(TapeWriter& writer, const RecordFile& lines, Recording recording);

}  // namespace legacyfs::cyber
