#include "formats/records/blocking/descriptors.h"

#include <array>

#include "devices/base/error.h"
#include "devices/base/strings.h"

namespace legacyfs {
namespace {

constexpr Field binary_length{0, 2};
constexpr Field segment_code{2, 1};
constexpr Field binary_reserved{3, 1};
constexpr Field large_block_length{0, 4};
constexpr uint64_t large_block_flag = 0x80000000;

// IBM and ANSI number the middle and the last piece the other way round.
constexpr std::array binary_pieces = {Piece::whole, Piece::first, Piece::last, Piece::middle};
constexpr std::array decimal_pieces = {Piece::whole, Piece::first, Piece::middle, Piece::last};

ByteView leading(ByteView bytes, size_t size) {
  if (bytes.size() < size) throw damage("it ends inside a length field");
  return bytes.first(size);
}

[[noreturn]] void reject(ByteView descriptor, std::string_view kind) {
  const auto all_within = [&](uint8_t low, uint8_t high) {
    return std::ranges::all_of(descriptor, [=](uint8_t b) { return b >= low && b <= high; });
  };
  const char* hint = all_within(0xF0, 0xF9) ? "; these are EBCDIC digits, so try recfm=FB"
                     : all_within('0', '9') ? "; these are ASCII digits, so try recfm=D or recfm=FB"
                                            : "";
  throw damage("{} is no {}{}", to_hex(descriptor), kind, hint);
}

}  // namespace

size_t read_block_descriptor(ByteView bytes) {
  constexpr size_t largest_large_block = 1 << 24;
  const ByteView word = leading(bytes, descriptor_size);
  const uint64_t value = read_be(word, large_block_length);
  const bool is_large =
      (value & large_block_flag) != 0 && value - large_block_flag < largest_large_block;
  const size_t length = is_large ? value - large_block_flag : read_be(word, binary_length);
  if (length < descriptor_size || (!is_large && (value & 0xFFFF) != 0)) {
    reject(word, "block descriptor word");
  }
  return length;
}

RecordDescriptor read_binary_descriptor(ByteView bytes) {
  const ByteView word = leading(bytes, descriptor_size);
  const size_t length = read_be(word, binary_length);
  const size_t code = read_be(word, segment_code);
  if (length < descriptor_size || code >= binary_pieces.size() ||
      read_be(word, binary_reserved) != 0) {
    reject(word, "record descriptor word");
  }
  return {descriptor_size, length, binary_pieces[code]};
}

RecordDescriptor read_decimal_descriptor(ByteView bytes, bool spanned, bool counts_itself) {
  const ByteView field = leading(bytes, descriptor_size + (spanned ? 1 : 0));
  const auto digits = parse_number(as_text(field.last(descriptor_size)));
  const size_t length = digits ? *digits + (counts_itself ? 0 : field.size()) : 0;
  const size_t code = spanned ? field[0] - size_t{'0'} : 0;
  if (length < field.size() || code >= decimal_pieces.size()) {
    reject(field, "decimal record length");
  }
  return {field.size(), length, decimal_pieces[code]};
}

void write_block_descriptor(ByteSpan block) {
  constexpr size_t largest_plain_block = 0x7FFF;
  write_be(
      block, large_block_length,
      block.size() <= largest_plain_block ? block.size() << 16 : block.size() | large_block_flag);
}

void append_decimal_segment(Buffer& out, ByteView data, Piece piece, bool spanned) {
  const size_t length = data.size() + descriptor_size + (spanned ? 1 : 0);
  if (length > 9999)
    fail(ErrorKind::too_long, "four digits cannot give the length of a {}-byte record",
         data.size());
  if (spanned)
    out.append('0' + (std::ranges::find(decimal_pieces, piece) - decimal_pieces.begin()));
  out.append(as_bytes(fmt::format("{:04}", length)));
  out.append(data);
}

void append_binary_segment(Buffer& out, ByteView data, Piece piece) {
  std::array<uint8_t, descriptor_size> word{};
  write_be(word, binary_length, data.size() + descriptor_size);
  word[segment_code.offset] = std::ranges::find(binary_pieces, piece) - binary_pieces.begin();
  out.append(word);
  out.append(data);
}

void append_described_record(Buffer& out, ByteView record) {
  constexpr size_t longest_whole = 0xFFFF - descriptor_size;
  constexpr size_t longest_segment = 32756 - descriptor_size;
  if (record.size() <= longest_whole) return append_binary_segment(out, record, Piece::whole);
  for (Piece piece = Piece::first; record.size() > longest_segment; piece = Piece::middle) {
    append_binary_segment(out, record.first(longest_segment), piece);
    record = record.subspan(longest_segment);
  }
  append_binary_segment(out, record, Piece::last);
}

}  // namespace legacyfs
