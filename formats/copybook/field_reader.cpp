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
                     layout_.has_blocks() && content_.size() % largest == 0
                         ? fmt::format("; if it is a block, give lrecl={}", largest)
                         : ""));
  }
  return &layout_.type_of(content_);
}

Error FieldReader::too_short_for(Field place) const {
  return damage("it has {} bytes and the copybook needs {} or more", content_.size(), place.end());
}

ByteView FieldReader::padded(Field place) {
  if (!layout_.has_lines()) throw too_short_for(place);
  padded_ = to_bytes(content_.subspan(std::min(place.offset, content_.size())));
  padded_.resize(place.size, layout_.codec().blank());
  return padded_;
}

// Only one of the items that share bytes can be meant, so the others may be invalid or cut off.
bool FieldReader::append_value(const DataItem& item, Field place, Buffer& out) {
  // The blanks that a line has lost would be a number in a binary field.
  const bool may_pad =
      layout_.has_lines() && (item.picture.is_characters() || item.picture.usage == Usage::packed);
  if (place.end() > content_.size() && !may_pad) {
    if (!item.is_overlaid) throw too_short_for(place);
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
  layout_.copybook().warn_once(
      "a record has data behind its last field. If its DEPENDING ON tables are kept at full size, "
      "the fields after them are wrong: give odo=fixed, or else odo=slide");
}

}  // namespace legacyfs::cobol
