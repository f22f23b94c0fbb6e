#pragma once

#include "devices/base/strings.h"
#include "formats/copybook/layout.h"

namespace legacyfs::cobol {

// Visits the items of one record in order, each with its place. A visitor has what IdleVisitor has,
// and `bytes(place)`, which gives a counter's bytes after `field`.
template <typename Visitor>
class RecordWalk {
 public:
  RecordWalk(const Layout& layout, Visitor& visitor)
      : layout_(layout), visitor_(visitor), slides_(layout.dialect().slides.value_or(true)) {}

  // Returns where the record ends.
  size_t walk(const DataItem& type) { return walk_group(type, 0); }
  // Whether a table that is not full has moved anything.
  bool has_slid() const { return has_slid_; }

 private:
  size_t walk_group(const DataItem& group, size_t start) {
    size_t end = start;
    size_t full_end = group.offset;  // the same place, with every table at its largest
    size_t shift = 0;                // from the one to the other; it may wrap
    for (const DataItem& item : group.children) {
      if (!item.redefines) shift = end - full_end;
      end = std::max(end, walk_item(item, item.offset + shift));
      full_end = std::max(full_end, item.offset + item.full_size());
    }
    return end + (group.offset + group.size - full_end);
  }

  size_t walk_item(const DataItem& item, size_t offset) {
    const size_t full_end = offset + item.full_size();
    if (item.is_hidden) return item.ends_record && layout_.is_measured() ? offset : full_end;
    const size_t count = item.counted_by ? count_of(item) : item.occurs.value_or(1);
    if (item.name.empty()) {
      if (!item.is_group()) visitor_.filler(item, {offset, item.size * count});
      offset = item.is_group() ? walk_group(item, offset) : offset + item.size * count;
    } else {
      offset = walk_occurrences(item, offset, count);
    }
    if (!item.counted_by || item.ends_record) return offset;
    has_slid_ = has_slid_ || (slides_ && offset != full_end);
    return slides_ ? offset : full_end;
  }

  size_t walk_occurrences(const DataItem& item, size_t offset, size_t count) {
    visitor_.enter(item);
    for (size_t i = 0; i < count; ++i) {
      visitor_.enter_occurrence(item, i);
      if (item.is_group()) {
        offset = walk_group(item, offset);
      } else {
        visitor_.field(item, {offset, item.size});
        if (item.counter) note_counter(item, {offset, item.size});
        offset += item.size;
      }
      visitor_.leave_occurrence(item);
    }
    visitor_.absent(item, item.occurs.value_or(1) - count);
    visitor_.leave(item);
    return offset;
  }

  // The record may end before a counter that belongs to another of its overlays.
  void note_counter(const DataItem& item, Field place) {
    Buffer value;
    try {
      layout_.codec().decode(item.picture, visitor_.bytes(place), value);
    } catch (const Error&) {
      if (!item.is_overlaid) throw;
    }
    counters_.resize(std::max(counters_.size(), *item.counter + 1));
    counters_[*item.counter] = as_text(value.view());
  }

  size_t count_of(const DataItem& table) const {
    const std::string value =
        *table.counted_by < counters_.size() ? counters_[*table.counted_by] : "";
    const auto count = parse_number(value);
    if (count && *count <= *table.occurs) return *count;
    if (table.is_overlaid) return 0;
    throw damage("{} is '{}', but {} occurs up to {} times", table.depends_on, value, table.name,
                 *table.occurs);
  }

  const Layout& layout_;
  Visitor& visitor_;
  bool slides_;
  bool has_slid_ = false;
  std::vector<std::string> counters_;
};

// A visitor hides those of these that it cares for.
struct IdleVisitor {
  // Around each named item.
  void enter(const DataItem&) {}
  void leave(const DataItem&) {}
  // Around each occurrence of it, from 0.
  void enter_occurrence(const DataItem&, size_t) {}
  void leave_occurrence(const DataItem&) {}
  // For each occurrence of a named elementary item.
  void field(const DataItem&, Field) {}
  // For all the occurrences of one without a name.
  void filler(const DataItem&, Field) {}
  // For so many occurrences that DEPENDING ON leaves out.
  void absent(const DataItem&, size_t) {}
};

}  // namespace legacyfs::cobol
