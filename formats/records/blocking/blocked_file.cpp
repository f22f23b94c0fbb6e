#include "formats/records/blocking/blocked_file.h"

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/records/blocking/descriptors.h"

namespace legacyfs {
namespace {

using Kind = RecordFormat::Kind;

// Gives the records that end in each block as one batch.
class Deblocker final : public RecordCursor {
 public:
  Deblocker(const BlockSource& source, const BlockLayout& layout, Bookmark from)
      : layout_(layout),
        resume_offset_(std::exchange(from.offset, 0)),
        blocks_(source.blocks(from)) {}

  Bookmark bookmark() const override {
    if (unfinished_start_) return *unfinished_start_;
    Bookmark next = blocks_->bookmark();
    next.offset = resume_offset_;
    return next;
  }

 private:
  bool fill(RecordBatch& batch) override {
    joined_.clear();
    block_start_ = blocks_->bookmark();
    const auto block = blocks_->next();
    if (!block) return finish(batch);
    if (!block->fault.empty()) {
      batch.damage = damage("{}", block->fault);
      batch.lost_bytes = block->lost_bytes;
      unfinished_start_.reset();
    }
    try {
      if (block->fault.empty() || !block->data.empty()) cut(block->data, batch);
    } catch (const Error& error) {
      const bool may_leave_out = layout_.block_unit > 1 && layout_.format.kind == Kind::decimal &&
                                 layout_.length_counts_itself;
      report(batch, std::string(error.what()) +
                        (may_leave_out
                             ? "; rdwlength=exclusive reads lengths that leave out their own digits"
                             : ""));
    }
    if (!block->fault.empty()) unfinished_start_.reset();
    resume_offset_ = 0;
    return true;
  }

  bool finish(RecordBatch& batch) {
    if (!std::exchange(unfinished_start_, std::nullopt)) return false;
    if (layout_.format.kind != Kind::stream) throw damage("the file ends inside a spanned record");
    batch.records.push_back(unfinished_.view());
    return true;
  }

  void report(RecordBatch& batch, std::string_view fault) {
    if (!batch.damage) batch.damage = damage("{}: {}", blocks_->place(), fault);
    unfinished_start_.reset();
  }

  void cut(ByteView block, RecordBatch& batch) {
    if (block.size() < layout_.prefix_size) throw damage("it is shorter than its prefix");
    if (layout_.first_serial) check_serial(block.first(layout_.prefix_size), batch);
    block = block.subspan(layout_.prefix_size);
    switch (layout_.format.kind) {
      case Kind::fixed: return cut_fixed(block, batch);
      case Kind::variable: return cut_variable(block, batch);
      case Kind::decimal: return cut_segments(block, 0, batch);
      case Kind::stream: return cut_lines(block, batch);
      case Kind::undefined: return batch.records.push_back(without_fill(block));
    }
  }

  void check_serial(ByteView prefix, RecordBatch& batch) {
    const auto serial = parse_number(as_text(prefix));
    if (!serial) return report(batch, "it does not start with a serial number");
    if (!blocks_->may_carry((*serial + 1 - *layout_.first_serial) % serial_modulus, serial_modulus))
      report(batch, fmt::format("it has the serial number {}", *serial));
  }

  bool is_padding(ByteView bytes) const {
    return layout_.pad && is_filled_with(bytes, *layout_.pad);
  }

  ByteView without_fill(ByteView block) const {
    for (size_t left = honeywell_word - 1; left > 0 && !block.empty() && is_padding(block.last(1));
         --left)
      block = block.first(block.size() - 1);
    return block;
  }

  void cut_fixed(ByteView block, RecordBatch& batch) const {
    const size_t length = layout_.format.lrecl;
    if (length == 0) throw damage("the records are fixed, but their length is 0");
    size_t count = block.size() / length;
    const ByteView rest = block.subspan(count * length);
    while (count > 0 && is_padding(block.subspan((count - 1) * length, length))) --count;
    batch.records.resize(count);
    for (size_t i = 0; i < count; ++i) batch.records[i] = block.subspan(i * length, length);
    if (!rest.empty() && !is_padding(rest)) {
      batch.records.push_back(rest);
      throw damage("its {} bytes are no whole number of {}-byte records{}", block.size(), length,
                   is_filled_with(rest, ansi_padding) ? "; pad=136 takes the last ^ for fill" : "");
    }
  }

  void cut_variable(ByteView block, RecordBatch& batch) {
    // Drives cannot write a shorter block, so the system fills one out.
    constexpr size_t shortest_tape_block = 18;
    if (!layout_.has_block_descriptor) return cut_segments(block, 0, batch);
    const size_t length = read_block_descriptor(block);
    const bool is_filled_out = length < block.size() && (block.size() <= shortest_tape_block ||
                                                         is_filled_with(block.subspan(length), 0));
    if (length != block.size() && !is_filled_out) {
      report(batch,
             fmt::format("it has {} bytes, but its descriptor says {}", block.size(), length));
      cut_segments(block, descriptor_size, batch);
      unfinished_start_.reset();
      return;
    }
    cut_segments(block.first(length), descriptor_size, batch);
  }

  void cut_segments(ByteView block, size_t first, RecordBatch& batch) {
    const bool is_decimal = layout_.format.kind == Kind::decimal;
    for (size_t at = std::max<size_t>(first, resume_offset_); at < block.size();) {
      const ByteView rest = block.subspan(at);
      if (const size_t length =
              is_decimal || unfinished_start_ ? 0 : length_of_whole_record(rest)) {
        batch.records.emplace_back(rest.data() + descriptor_size, length - descriptor_size);
        at += length;
        continue;
      }
      if (is_decimal && (is_filled_with(rest, ansi_padding) || is_padding(rest))) break;
      const RecordDescriptor descriptor =
          is_decimal
              ? read_decimal_descriptor(rest, layout_.format.spanned, layout_.length_counts_itself)
              : read_binary_descriptor(rest);
      if (descriptor.length > rest.size()) {
        throw damage("the record at offset {} claims {} bytes, and {} are left", at,
                     descriptor.length, rest.size());
      }
      take(rest.subspan(descriptor.size, descriptor.length - descriptor.size), descriptor.piece, at,
           batch);
      at += descriptor.length;
    }
  }

  void cut_lines(ByteView block, RecordBatch& batch) {
    for (size_t at = resume_offset_; at < block.size();) {
      const size_t end =
          std::min(block.size(), as_text(block).find(static_cast<char>(layout_.newline), at));
      const bool is_ended = end < block.size();
      const Piece piece = unfinished_start_ ? (is_ended ? Piece::last : Piece::middle)
                                            : (is_ended ? Piece::whole : Piece::first);
      take(block.subspan(at, end - at), piece, at, batch);
      at = end + 1;
    }
  }

  void take(ByteView data, Piece piece, size_t offset, RecordBatch& batch) {
    const bool continues = piece == Piece::middle || piece == Piece::last;
    if (continues && !unfinished_start_) {
      return report(batch, "it continues a spanned record whose start is missing");
    }
    if (!continues && unfinished_start_) report(batch, "a spanned record lacks its last segment");
    if (piece == Piece::whole) return batch.records.push_back(data);
    if (piece == Piece::first) {
      unfinished_.clear();
      unfinished_start_ = block_start_;
      unfinished_start_->offset = static_cast<uint32_t>(offset);
    }
    if (unfinished_.size() + data.size() > limits::record_size) {
      throw damage("a record is longer than the limit of {} bytes", limits::record_size);
    }
    unfinished_.append(data);
    if (piece == Piece::last) {
      batch.records.push_back(joined_.emplace_back(std::exchange(unfinished_, {})).view());
      unfinished_start_.reset();
    }
  }

  const BlockLayout& layout_;
  uint32_t resume_offset_;
  std::unique_ptr<BlockCursor> blocks_;
  Bookmark block_start_;
  std::optional<Bookmark> unfinished_start_;  // of the record whose segments are being joined
  Buffer unfinished_;
  std::vector<Buffer> joined_;  // keeps the batch's spanned records
};

}  // namespace

bool contradicts_fixed_label(const BlockLayout& layout, const BlockSource& source) {
  const auto is_misfit = [&](const Bytes& block) {
    return (block.size() - layout.prefix_size) % layout.format.lrecl != 0 &&
           !(layout.pad && as_text(block).ends_with(ansi_padding));
  };
  if (!std::ranges::all_of(sample_blocks(source, 1), is_misfit)) return false;
  const std::vector<Bytes> blocks = sample_blocks(source, blocks_to_judge_by);
  return blocks.size() == blocks_to_judge_by && std::ranges::all_of(blocks, is_misfit);
}

std::unique_ptr<RecordCursor> BlockedFile::scan(const Bookmark& from) const {
  return std::make_unique<Deblocker>(*source_, layout_, from);
}

}  // namespace legacyfs
