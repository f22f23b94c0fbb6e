#include "formats/systems/standard_tape/labeled_entry.h"

#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/records/blocking/descriptors.h"
#include "formats/systems/standard_tape/new_labels.h"
#include "formats/text/catalog.h"

namespace legacyfs {
namespace {

using labels::Label;
using Kind = RecordFormat::Kind;
namespace hdr1 = labels::hdr1;
namespace hdr2 = labels::hdr2;

std::optional<BlockLayout> layout_in(const Label& label, bool is_ansi) {
  const std::string letter = label.text(hdr2::record_format);
  if (letter.empty() || std::string_view("FVUDS").find(letter) == std::string_view::npos) return {};
  RecordFormat format = RecordFormat::parse(letter);
  format.lrecl = label.number(hdr2::record_length).value_or(0);
  format.blksize = label.number(hdr2::block_length).value_or(0);
  if (format.blksize == 0) format.blksize = label.number(hdr2::large_block_length).value_or(0);
  if (format.is_fixed() && format.lrecl == 0) format.lrecl = format.blksize;
  if (format.is_fixed() && format.lrecl == 0) return std::nullopt;

  const std::string control = label.text(hdr2::control);
  if (control == "A") format.control = RecordFormat::Control::asa;
  if (control == "M" && !is_ansi) format.control = RecordFormat::Control::machine;
  const size_t prefix_size = is_ansi ? label.number(hdr2::prefix_length).value_or(0) : 0;
  if (is_ansi) {
    format.blocked = may_be_blocked(format);
  } else if (format.kind != Kind::decimal) {
    const std::string attribute = label.text(hdr2::block_attribute);
    format.blocked = attribute == "B" || attribute == "R";
    format.spanned = attribute == "S" || attribute == "R";
  }
  return BlockLayout{.format = format, .prefix_size = prefix_size, .is_caret_padded = is_ansi};
}

// Honeywell writes V for the standard's D, and leaves the digits out of the record length.
void settle_ansi_v(BlockLayout& layout, const BlockSource& source) {
  const std::vector<Bytes> first = sample_blocks(source, 1);
  const bool is_binary =
      !first.empty() && first[0].size() >= layout.prefix_size + descriptor_size &&
      !parse_number(as_text(slice(first[0], {layout.prefix_size, descriptor_size})));
  if (is_binary) return;
  layout.format.kind = Kind::decimal;
  layout.format.lrecl += descriptor_size;
}

// Some backup programs declare F and then write blocks of any length. One misfit is damage, but a
// file that opens with nothing else has a wrong label.
bool contradicts_fixed_label(const BlockLayout& layout, const BlockSource& source) {
  constexpr size_t blocks_to_judge_by = 8;
  const auto is_misfit = [&](const Bytes& block) {
    return (block.size() - layout.prefix_size) % layout.format.lrecl != 0 &&
           !(layout.is_caret_padded && as_text(block).ends_with(ansi_padding));
  };
  if (!std::ranges::all_of(sample_blocks(source, 1), is_misfit)) return false;
  const std::vector<Bytes> blocks = sample_blocks(source, blocks_to_judge_by);
  return blocks.size() == blocks_to_judge_by && std::ranges::all_of(blocks, is_misfit);
}

}  // namespace

std::string LabeledEntry::name() const { return file_.first.file_label().text(hdr1::file_name); }

std::optional<Timestamp> LabeledEntry::modified() const {
  return file_.first.file_label().date(hdr1::created);
}

Attributes LabeledEntry::attributes() const {
  Attributes attributes;
  labels::describe(file_.first.header, reel_->code == ascii(), attributes);
  labels::describe(file_.first.trailer, reel_->code == ascii(), attributes);
  attributes.emplace_back("blocks", std::to_string(file_.blocks));
  attributes.emplace_back("volume_serial", shown_text(reel_->serial()));
  if (file_.first.is_past_end) attributes.emplace_back("salvaged", "past the logical end");
  return attributes;
}

std::shared_ptr<RecordFile> LabeledEntry::open_file(const Options& options) {
  const auto source = std::make_shared<TapeBlocks>(file_.extents);
  const bool is_ansi = reel_->code == ascii();
  auto layout = layout_in(file_.first.format_label(), is_ansi);
  if (!layout) return open_undescribed_file(source, reel_->code, options);

  FileInfo info{.charset = reel_->code};
  if (is_ansi && layout->format.kind == Kind::variable) settle_ansi_v(*layout, *source);
  if (layout->format.is_fixed() && contradicts_fixed_label(*layout, *source)) {
    info.note = fmt::format("its label says {} {}, which its blocks do not fit; each is one record",
                            layout->format.recfm(), layout->format.lrecl);
    layout->format = {.blksize = layout->format.blksize};
  }
  info.format = layout->format;
  return std::make_shared<BlockedFile>(std::move(info), source, *layout);
}

BlockLayout LabeledEntry::layout_for_writing(const Options& options) {
  const auto file = std::static_pointer_cast<BlockedFile>(open_file(options));
  const size_t prefix_size = file->layout().prefix_size;
  for (const Bytes& first : sample_blocks(file->source(), prefix_size > 0 ? 1 : 0)) {
    if (parse_number(as_text(slice(first, {0, prefix_size}))) != 1) {
      fail(ErrorKind::not_permitted, "its blocks have a prefix whose meaning is unknown");
    }
  }
  return file->layout();
}

}  // namespace legacyfs
