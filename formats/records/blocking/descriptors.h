#pragma once

#include "devices/base/buffer.h"
#include "formats/model/record_format.h"

// The length fields in front of variable-length blocks, records and segments.
// Bad ones throw ErrorKind::damaged; the caller adds the place.
namespace legacyfs {

constexpr uint8_t ansi_padding = '^';

// Which part of a record a segment is.
enum class Piece { whole, first, middle, last };

struct RecordDescriptor {
  size_t size;    // of the descriptor
  size_t length;  // with the descriptor
  Piece piece;
};

// IBM's BDW, in its plain or its large-block form: the length of the block.
size_t read_block_descriptor(ByteView bytes);
// IBM's RDW or SDW.
RecordDescriptor read_binary_descriptor(ByteView bytes);

// The usual case, for hot loops: the length of a whole record that lies within `bytes`, or else 0.
inline size_t length_of_whole_record(ByteView bytes) {
  if (bytes.size() < descriptor_size || (bytes[2] | bytes[3]) != 0) return 0;
  const size_t length = bytes[0] << 8 | bytes[1];
  return length >= descriptor_size && length <= bytes.size() ? length : 0;
}

// ANSI's four digits, which follow a segment digit in spanned files.
RecordDescriptor read_decimal_descriptor(ByteView bytes, bool spanned, bool counts_itself = true);

// `block` starts with room for it.
void write_block_descriptor(ByteSpan block);
void append_decimal_segment(Buffer& out, ByteView data, Piece piece, bool spanned);
void append_binary_segment(Buffer& out, ByteView data, Piece piece);

// One record behind its RDW, or in segments if no RDW can describe it.
void append_described_record(Buffer& out, ByteView record);

}  // namespace legacyfs
