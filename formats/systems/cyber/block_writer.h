#pragma once

#include "formats/systems/cyber/layout.h"
#include "formats/systems/cyber/tape_format.h"

namespace legacyfs::cyber {

// Writes the data of one file in a tape's format, and counts its blocks.
class BlockWriter {
 public:
  BlockWriter(TapeWriter& tape, TapeFormat format, uint64_t blocks_before)
      : tape_(tape), format_(format), blocks_(blocks_before) {}

  const TapeFormat& format() const { return format_; }
  uint64_t blocks() const { return blocks_; }

  // On an S or L tape they are one block. On another they go on with the logical record.
  void add(ByteView characters);
  // Fills out the last word. The result has only the first blocks, for a look at its content.
  LogicalRecord end_record(unsigned level);
  // With an empty PRU, or on an S or L tape with a mark.
  void end_partition();
  void mark() { tape_.mark(); }
  // Copies what `old` had between two spots before the change. Its blocks get their new numbers.
  void carry(const Tape& old, Spot begin, Spot end);

 private:
  void write_pru(unsigned level);
  void note(ByteView characters);

  TapeWriter& tape_;
  TapeFormat format_;
  uint64_t blocks_;
  Bytes pending_;
  LogicalRecord record_;
  std::vector<Bytes> first_blocks_;
};

}  // namespace legacyfs::cyber
