#include "formats/records/blocking/bare_blocks.h"

#include "devices/base/limits.h"
#include "formats/records/blocking/descriptors.h"
#include "formats/records/blocking/undescribed_file.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

using Unit = BareFraming::Unit;

class BareCursor final : public BlockCursor {
 public:
  BareCursor(const ImageFile& image, const BareFraming& framing, uint64_t position)
      : window_(image), framing_(framing), position_(std::max(position, framing.start)) {}

  std::optional<Block> next() override {
    const bool is_decimal =
        framing_.unit == Unit::decimal_record || framing_.unit == Unit::decimal_segment;
    while (is_decimal && as_text(window_.at(position_, 1)).starts_with(ansi_padding)) ++position_;
    if (position_ >= window_.image_size()) return std::nullopt;
    last_position_ = position_;
    try {
      const size_t length = next_length();
      if (length > limits::record_size) {
        throw damage("a length of {} is past the limit of {}", length, limits::record_size);
      }
      if (length > window_.image_size() - position_) {
        if (framing_.unit == Unit::described_block) return cut_block(length);
        throw damage("the file ends inside the {} bytes that start here", length);
      }
      position_ += length;
      const size_t dropped = framing_.unit == Unit::foreign_record ? descriptor_size : 0;
      return Block{window_.at(last_position_, length).subspan(dropped)};
    } catch (const Error& error) {
      throw error.within(place());
    }
  }

  Bookmark bookmark() const override { return {.position = position_}; }
  std::string place() const override { return place_of(0); }
  std::string place_of(size_t offset) const override {
    return fmt::format("offset {}", last_position_ + offset);
  }

 private:
  Block cut_block(size_t length) {
    position_ = window_.image_size();
    const std::string cause = fmt::format("the file ends inside a block of {} bytes", length);
    return {.fault = place() + ": " + cause,
            .cut = CutBlock{window_.at(last_position_, length), cause}};
  }

  size_t next_length() {
    const auto start = [&] { return window_.at(position_, descriptor_size + 1); };
    switch (framing_.unit) {
      case Unit::described_block: return read_block_descriptor(start());
      case Unit::described_record: return read_binary_descriptor(start()).length;
      case Unit::decimal_record: return read_decimal_descriptor(start(), /*spanned=*/false).length;
      case Unit::decimal_segment: return read_decimal_descriptor(start(), /*spanned=*/true).length;
      case Unit::foreign_record: return foreign_length(slice(start(), {0, descriptor_size}));
      case Unit::run: break;
    }
    const size_t size = std::min<uint64_t>(framing_.run_size, window_.image_size() - position_);
    return size < framing_.record_size ? size : size - size % framing_.record_size;
  }

  size_t foreign_length(ByteView word) const {
    const size_t length = (framing_.is_little_endian ? read_le : read_be)(word, framing_.length);
    const bool has_zero_filler = is_filled_with(word.first(framing_.length.offset), 0) &&
                                 is_filled_with(word.subspan(framing_.length.end()), 0);
    if (!has_zero_filler || (framing_.counts_itself && length < descriptor_size)) {
      throw damage("{} is no record length of the kind that rdw= names", to_hex(word));
    }
    return length + (framing_.counts_itself ? 0 : descriptor_size);
  }

  ImageWindow window_;
  const BareFraming& framing_;
  uint64_t position_;
  uint64_t last_position_ = 0;
};

class BareBlocks final : public BlockSource {
 public:
  BareBlocks(std::shared_ptr<const ImageFile> image, const BareFraming& framing)
      : image_(std::move(image)), framing_(framing) {}

  std::unique_ptr<BlockCursor> blocks(const Bookmark& from) const override {
    return std::make_unique<BareCursor>(*image_, framing_, from.position);
  }

 private:
  std::shared_ptr<const ImageFile> image_;
  BareFraming framing_;
};

// How far a block is made up of described records.
struct RecordChain {
  size_t records = 0;
  bool fills_block = false;
};

RecordChain chain_in(ByteView block) {
  RecordChain chain;
  size_t at = descriptor_size;
  try {
    while (at < block.size()) {
      at += read_binary_descriptor(block.subspan(at)).length;
      chain.records += at <= block.size() ? 1 : 0;
    }
  } catch (const Error&) {
    return chain;
  }
  chain.fills_block = chain.records > 0 && at == block.size();
  return chain;
}

// A file transfer drops the block descriptors or keeps them. They are there if the first piece is
// made up exactly of described records. If it only starts with some, it may be a damaged block.
bool has_block_descriptors(const ImageFile& image, uint64_t start) {
  constexpr size_t telling_records = 2;
  const BareFraming framing{.unit = Unit::described_block, .start = start};
  BareCursor cursor(image, framing, 0);
  RecordChain first;
  try {
    const auto block = cursor.next();
    if (!block) return false;
    first = chain_in(block->cut ? block->cut->start : block->data);
    if (first.records == 0 || first.fills_block || block->cut) return first.records > 0;
    const auto second = cursor.next();
    if (second) return chain_in(second->data).fills_block;
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
  }
  return first.records >= telling_records;
}

BareFraming variable_framing(const ImageFile& image, const Options& options) {
  const std::string kind = options.text(option::rdw, "ibm");
  const bool counts_itself = options.text(option::rdwlength) != "exclusive";
  if (kind != "ibm" || !counts_itself) {
    return {.unit = Unit::foreign_record,
            .length = kind == "ibm"    ? Field{0, 2}
                      : kind == "le16" ? Field{2, 2}
                                       : Field{0, 4},
            .is_little_endian = kind.starts_with("le"),
            .counts_itself = counts_itself};
  }
  const bool has_bdw = options.has(option::bdw)
                           ? options.text(option::bdw) == "yes"
                           : has_block_descriptors(image, options.number(option::skip).value_or(0));
  return {.unit = has_bdw ? Unit::described_block : Unit::described_record};
}

BareFraming framing_of_records(const ImageFile& image, const RecordFormat& format,
                               const Options& options) {
  constexpr size_t usual_run = 32760;
  if (const uint64_t prefix = options.number(option::prefix).value_or(0); prefix > 0) {
    if (!format.is_fixed())
      fail(ErrorKind::unsupported, "in a bare file, prefix= goes only with fixed records");
    return {.run_size = prefix + format.lrecl};
  }
  switch (format.kind) {
    case RecordFormat::Kind::variable: return variable_framing(image, options);
    case RecordFormat::Kind::decimal:
      return {.unit = format.spanned ? Unit::decimal_segment : Unit::decimal_record};
    case RecordFormat::Kind::fixed:
      return {.run_size = std::max<size_t>(1, usual_run / format.lrecl) * format.lrecl,
              .record_size = format.lrecl};
    default: return {.run_size = format.blksize > 0 ? format.blksize : usual_run};
  }
}

}  // namespace

Bytes BareFraming::length_word(size_t size) const {
  Bytes word(descriptor_size);
  (is_little_endian ? write_le : write_be)(word, length,
                                           size + (counts_itself ? descriptor_size : 0));
  return word;
}

BareFraming choose_framing(const ImageFile& image, const RecordFormat& format,
                           const Options& options) {
  BareFraming framing = framing_of_records(image, format, options);
  framing.start = options.number(option::skip).value_or(0);
  return framing;
}

std::shared_ptr<const Charset> guess_bare_code_page(const ImageFile& image,
                                                    const Options& options) {
  constexpr size_t bytes_to_guess_from = 4096;
  const uint64_t skip = options.number(option::skip).value_or(0);
  if (skip > image.size())
    fail(ErrorKind::usage, "skip={} is past its {} bytes", skip, image.size());
  const Bytes start =
      image.read(skip, std::min<uint64_t>(image.size() - skip, bytes_to_guess_from));
  return guess_code_page({&start, 1});
}

std::shared_ptr<BlockSource> make_bare_blocks(std::shared_ptr<const ImageFile> image,
                                              const BareFraming& framing) {
  return std::make_shared<BareBlocks>(std::move(image), framing);
}

std::shared_ptr<BlockedFile> open_bare_file(const std::shared_ptr<ImageFile>& image,
                                            const Options& options, FileInfo info) {
  const auto format = RecordFormat::from_options(options);
  if (!format) fail(ErrorKind::usage, "a bare record file needs recfm=, and lrecl= if fixed");
  info.format = *format;
  info.charset = guess_bare_code_page(*image, options);
  if (format->kind == RecordFormat::Kind::decimal) info.charset = ascii();
  const BareFraming framing = choose_framing(*image, *format, options);
  BlockLayout layout = layout_from_options(info, options);
  layout.length_counts_itself = true;  // the framing has dealt with any other length
  layout.pad.reset();                  // a bare file has no block ends
  layout.has_block_descriptor = framing.unit == BareFraming::Unit::described_block;
  if (framing.unit == BareFraming::Unit::foreign_record) layout.format = {};
  return std::make_shared<BlockedFile>(info, make_bare_blocks(image, framing), layout);
}

}  // namespace legacyfs
