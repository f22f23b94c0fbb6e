#include "formats/systems/cyber/stored_file.h"

#include "formats/labels/tape/label_writer.h"
#include "formats/systems/cyber/layout_reader.h"
#include "formats/systems/cyber/own_labels.h"
#include "formats/systems/cyber/record_rules.h"

namespace legacyfs::cyber {

using labels::Label;

TapeFormat StoredFile::format() const {
  if (says_nine_tracks(own_.on_reel.trailer.labels))
    return {own_.format.kind, Recording::nine_track};
  return TapeFormat::probe(own_.extents, own_.format);
}

std::shared_ptr<const Layout> StoredFile::layout(const Options& options) const {
  // On an S or L tape, W records mark their own boundaries.
  const bool follows_w_records =
      own_.format.has_plain_blocks() && named_type(options).value_or('W') == 'W';
  const std::scoped_lock lock(mutex_);
  auto& layout = layouts_.at(follows_w_records ? 1 : 0);
  if (!layout) {
    layout = std::make_shared<Layout>(with_own_labels(
        read_partitions(own_.extents, format(), follows_w_records), own_.on_reel.trailer.labels));
  }
  return layout;
}

void StoredFile::change(std::span<const Edit> edits, const Layout& after, TapeFormat format,
                        std::optional<Timestamp> date) const {
  const ReelFile& file = own_.on_reel;
  if (file.data.has_unreadable)
    fail(ErrorKind::not_permitted, "its framing is broken, so it is not sure where its parts lie");
  const bool renews_header = date && has_labels();
  Spot kept = renews_header || edits.empty() ? Spot{file.data.begin} : edits.front().begin;
  const auto writer = own_.tape->writer(renews_header ? file.header.begin : kept.offset);
  if (renews_header) {
    labels::LabelWriter(*own_.tape, *writer, own_.code).carry_over(file.header, [&](Label& label) {
      if (label.id() == "HDR1") label.set(labels::hdr1::created, labels::date_digits(*date));
    });
  }
  BlockWriter blocks(*writer, format, kept.block);
  for (const Edit& edit : edits) {
    blocks.carry(*own_.tape, std::exchange(kept, edit.end), edit.begin);
    if (edit.write) edit.write(blocks);
  }
  blocks.carry(*own_.tape, kept, {file.data.end, file.data.blocks});
  writer->keep(file.data.end, file.trailer.begin);
  write_trailer(*writer, blocks.blocks(), after, renews_header ? date : std::nullopt);
  writer->keep_rest(file.trailer.end);
}

void StoredFile::write_trailer(TapeWriter& writer, uint64_t blocks, const Layout& after,
                               std::optional<Timestamp> date) const {
  if (!takes_own_labels()) return;
  const labels::LabelGroup& old = own_.on_reel.trailer;
  const auto renew = [&](Label& label) {
    if (label.id() != "EOF1") return;
    label.set_number(labels::hdr1::block_count, blocks % 1'000'000);
    if (date) label.set(labels::hdr1::created, labels::date_digits(*date));
  };
  labels::LabelWriter label_writer(*own_.tape, writer, own_.code);
  const std::vector<Label> own = own_labels_for(after, /*is_root=*/!has_labels());
  if (own.empty() && std::ranges::none_of(old.labels, is_own_label)) {
    label_writer.carry_over(old, renew);
    return;
  }
  std::vector<Label> group = old.labels;
  if (group.empty()) {
    group.push_back(has_labels() ? own_.on_reel.file_label() : unlabeled_trailer());
    group[0].set(labels::label_id, "EOF1");
  }
  std::erase_if(group, is_own_label);
  std::ranges::for_each(group, renew);
  group.insert(group.end(), own.begin(), own.end());
  label_writer.write(group);
}

Label unlabeled_trailer() {
  Label label = Label::blank("EOF1UNLABELED.");
  label.set_number(labels::hdr1::block_count, 0);
  label.set(labels::hdr1::system, "LEGACYFS");
  return label;
}

}  // namespace legacyfs::cyber
