#include "formats/labels/tape/label_writer.h"

#include "devices/base/error.h"

namespace legacyfs::labels {

LabelGroup LabelWriter::write(const std::vector<Label>& labels) {
  LabelGroup group{.labels = labels, .begin = writer_.position()};
  for (const Label& label : labels) writer_.block(code_->from_latin1(label.characters()));
  group.closing_mark = writer_.position();
  writer_.mark();
  group.end = writer_.position();
  return group;
}

LabelGroup LabelWriter::carry_over(const LabelGroup& group, const Edit& edit) {
  if (!group.fault.empty())
    fail(ErrorKind::not_permitted, "{}, so the labels cannot be written again", group.fault);
  LabelGroup copy{.begin = writer_.position()};
  for (const auto reader = tape_.old_reader(group.begin); reader->position() < group.end;) {
    const TapeItem item = reader->read();
    if (item.kind == TapeItem::Kind::mark) {
      copy.closing_mark = writer_.position();
      writer_.keep(item.position, reader->position());
      break;
    }
    Bytes block = to_bytes(item.data);
    const Label before(code_->to_latin1(slice(block, {0, label_size})));
    Label& after = copy.labels.emplace_back(before);
    edit(after);
    for (size_t i = 0; i < label_size; ++i) {
      if (after.field({i, 1}) != before.field({i, 1}))
        block[i] = code_->from_latin1(after.field({i, 1}))[0];
    }
    if (same_bytes(block, item.data)) {
      writer_.keep(item.position, reader->position());
    } else {
      writer_.block(block);
    }
  }
  copy.end = writer_.position();
  return copy;
}

}  // namespace legacyfs::labels
