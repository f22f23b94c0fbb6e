#include "formats/copybook/field_reader.h"

namespace legacyfs::cobol {

const DataItem* FieldReader::start(ByteView record) {
  const Layout::Line line = layout_.unframe(record);
  if (!line.is_record) return nullptr;
  content_ = line.content;
  const size_t largest = layout_.largest_size();
  if (content_.size() > largest &&
      !(layout_.has_lines() &&
        is_filled_with(content_.subspan(largest), layout_.codec().blank()))) {
    on_fault_(damage("it has {} bytes and the copybook describes {}{}", content_.size(), largest,
                     content_.size() % largest == 0
                         ? fmt::format("; if it is a block, give lrecl={}", largest)
                         : ""));
  }
  return &layout_.type_of(content_);
}

ByteView FieldReader::padded(Field place) {
  if (!layout_.has_lines())
    throw damage("it has {} bytes and the copybook needs {} or more", content_.size(), place.end());
  padded_ = to_bytes(content_.subspan(std::min(place.offset, content_.size())));
  padded_.resize(place.size, layout_.codec().blank());
  return padded_;
}

// Only one of the items that share bytes can be meant, so the others may be invalid or cut off.
bool FieldReader::append_value(const DataItem& item, Field place, Buffer& out) {
  if (item.is_overlaid && place.end() > content_.size() && !layout_.has_lines()) {
    if (place.offset >= content_.size() || !layout_.codec().gives_text(item.picture)) return false;
    place.size = content_.size() - place.offset;
  }
  const Decoded result = layout_.codec().decode(item.picture, bytes(place), out);
  if (result == Decoded::invalid && !item.is_overlaid) {
    on_fault_(damage("{} at offset {} holds the bytes {}, which are not valid for its type",
                     item.name, place.offset, to_hex(bytes(place))));
  }
  return result == Decoded::value;
}

void FieldReader::doubt_sliding(size_t end) const {
  const ByteView rest = content_.subspan(std::min(end, content_.size()));
  if (is_filled_with(rest, layout_.codec().blank()) || is_filled_with(rest, 0)) return;
  layout_.warn_once(
      "a record has data behind its last field. If its DEPENDING ON tables are kept at full size, "
      "the fields after them are wrong: give odo=fixed, or else odo=slide");
}

}  // namespace legacyfs::cobol
