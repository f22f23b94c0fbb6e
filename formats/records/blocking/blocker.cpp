#include "formats/records/blocking/blocker.h"

#include "formats/model/new_file.h"
#include "formats/records/blocking/descriptors.h"

namespace legacyfs {
namespace {

using Kind = RecordFormat::Kind;

class Blocker {
 public:
  Blocker(const BlockLayout& layout, const BlockSink& sink, uint64_t first_block)
      : layout_(layout),
        format_(layout.format),
        sink_(sink),
        number_(first_block - 1 + layout.first_serial.value_or(1)),
        header_size_(
            layout.prefix_size +
            (format_.kind == Kind::variable && layout.has_block_descriptor ? descriptor_size : 0)),
        capacity_(std::max(format_.blksize > 0 ? format_.blksize : usual_block,
                           header_size_ + 2 * descriptor_size)) {}

  void add(ByteView record) {
    switch (format_.kind) {
      case Kind::fixed: add_fixed(record); break;
      case Kind::variable:
      case Kind::decimal: add_described(record); break;
      case Kind::stream: return add_line(record);
      case Kind::undefined:
        if (record.empty())
          fail(ErrorKind::bad_record, "format U cannot hold an empty record or line");
        if (record.back() == layout_.pad)
          fail(ErrorKind::bad_record, "the last character of a record would be taken for fill");
        room_for(record.size());
        block_.append(record);
        return flush();
    }
    if (!format_.blocked) flush();
  }

  void flush() {
    constexpr size_t shortest_tape_block = 18;
    if (block_.size() == 0) return;
    if (header_size_ > layout_.prefix_size)
      write_block_descriptor(block_.span().subspan(layout_.prefix_size));
    if (layout_.pad && (format_.kind == Kind::decimal || !format_.is_variable())) {
      const size_t least = format_.kind == Kind::decimal ? shortest_tape_block : 0;
      block_.append(*layout_.pad,
                    round_up(std::max(least, block_.size()), layout_.block_unit) - block_.size());
    }
    sink_(block_.view());
    block_.clear();
  }

 private:
  static constexpr size_t usual_block = 32760;

  // Starts a new block unless `size` bytes fit in this one, and returns what is left in it.
  size_t room_for(size_t size) {
    if (block_.size() + size > capacity_) flush();
    if (block_.size() == 0 && header_size_ > 0) {
      const std::string digits = fmt::format("{:0{}}", number_++, layout_.prefix_size);
      block_.append(as_bytes(digits).last(layout_.prefix_size));
      block_.append(0, header_size_ - layout_.prefix_size);
    }
    return capacity_ - std::min(capacity_, block_.size());
  }

  void add_fixed(ByteView record) {
    if (layout_.pad && is_filled_with(record, *layout_.pad)) {
      fail(ErrorKind::bad_record, "a record of nothing but {} would be taken for padding",
           layout_.pad == ansi_padding ? "^" : "the pad character");
    }
    room_for(record.size());
    block_.append(record);
  }

  void add_described(ByteView record) {
    const bool is_decimal = format_.kind == Kind::decimal;
    const size_t overhead = descriptor_size + (is_decimal && format_.spanned ? 1 : 0);
    const size_t longest_segment = (is_decimal ? 9999 : 32756) - overhead;
    for (bool is_first = true; is_first || !record.empty(); is_first = false) {
      const size_t room = room_for(
          overhead + (format_.spanned ? std::min<size_t>(1, record.size()) : record.size()));
      const size_t size = format_.spanned
                              ? std::min({record.size(), room - overhead, longest_segment})
                              : record.size();
      const bool is_last = size == record.size();
      const Piece piece = is_first ? (is_last ? Piece::whole : Piece::first)
                                   : (is_last ? Piece::last : Piece::middle);
      if (is_decimal) {
        append_decimal_segment(block_, record.first(size), piece, format_.spanned);
      } else {
        append_binary_segment(block_, record.first(size), piece);
      }
      record = record.subspan(size);
      if (!is_last) flush();
    }
  }

  void add_line(ByteView record) {
    if (std::ranges::count(record, layout_.newline) > 0) {
      fail(ErrorKind::bad_record, "a record of a stream cannot hold the newline itself");
    }
    room_for(record.size() + 1);
    block_.append(record);
    block_.append(layout_.newline);
  }

  const BlockLayout& layout_;
  const RecordFormat& format_;
  const BlockSink& sink_;
  uint64_t number_;
  size_t header_size_;
  size_t capacity_;
  Buffer block_;
};

}  // namespace

void write_blocks(const RecordFile& file, const BlockLayout& layout, const BlockSink& sink,
                  uint64_t first_block) {
  Blocker blocker(layout, sink, first_block);
  for_each_record(file, [&](ByteView record) { blocker.add(record); });
  blocker.flush();
}

}  // namespace legacyfs
