#pragma once

#include <map>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/copybook/values.h"
#include "formats/model/options.h"
#include "formats/model/record_file.h"

namespace legacyfs::cobol {

// A copybook as it applies to one file: its record types, and how their values are coded.
class Layout {
 public:
  // From copybook=, cobol=, select= and when=. Throws ErrorKind::usage if they do not fit the file.
  Layout(const Options& options, const FileInfo& file);

  const ValueCodec& codec() const { return codec_; }
  const std::vector<DataItem>& types() const { return types_; }
  size_t largest_size() const { return largest_size_; }

  // The field whose value chooses the type; empty if there is only one.
  const std::string& selector() const { return selector_.name; }

  // A value that no when= names throws ErrorKind::damaged.
  const DataItem& type_of(ByteView record) const;
  const DataItem& type_for(std::string_view value) const;

  // Gives a blank selector the value that stands for `type`.
  void mark_as(const DataItem& type, ByteSpan record) const;

 private:
  void choose_types(const std::vector<DataItem>& records, const Options& options);

  ValueCodec codec_;
  std::vector<DataItem> types_;
  size_t largest_size_ = 0;
  DataItem selector_;
  size_t selector_offset_ = 0;
  std::map<std::string, size_t, std::less<>> type_by_value_;
};

// Visits the items of one record in order, each with its place. A visitor has:
//   enter(item), leave(item)     around each named item
//   enter_occurrence(item, i), leave_occurrence(item)   around each occurrence of it
//   field(item, place)           for each occurrence of a named elementary item
//   absent(item, count)          for the occurrences that DEPENDING ON leaves out
//   bytes(place)                 a counter's bytes, after `field`
template <typename Visitor>
class RecordWalk {
 public:
  RecordWalk(const ValueCodec& codec, Visitor& visitor) : codec_(codec), visitor_(visitor) {}

  // Returns where the group ends.
  size_t walk(const DataItem& group, size_t offset = 0) {
    size_t end = offset;
    for (const DataItem& item : group.children) {
      if (!item.redefines) offset = end;
      end = std::max(end, walk_item(item, offset));
    }
    return end;
  }

 private:
  size_t walk_item(const DataItem& item, size_t offset) {
    if (item.is_hidden) return offset + item.size * item.occurs.value_or(1);
    const size_t count = item.depends_on.empty() ? item.occurs.value_or(1) : count_of(item);
    if (item.name.empty()) return item.is_group() ? walk(item, offset) : offset + item.size * count;
    visitor_.enter(item);
    for (size_t i = 0; i < count; ++i) {
      visitor_.enter_occurrence(item, i);
      if (item.is_group()) {
        offset = walk(item, offset);
      } else {
        visitor_.field(item, {offset, item.size});
        if (item.is_counter) note_counter(item, visitor_.bytes({offset, item.size}));
        offset += item.size;
      }
      visitor_.leave_occurrence(item);
    }
    visitor_.absent(item, item.occurs.value_or(1) - count);
    visitor_.leave(item);
    return offset;
  }

  void note_counter(const DataItem& item, ByteView bytes) {
    Buffer value;
    codec_.decode(item.picture, bytes, value);
    counters_[item.name] = as_text(value.view());
  }

  size_t count_of(const DataItem& table) {
    const std::string& value = counters_[table.depends_on];
    const auto count = parse_number(value);
    if (count && *count <= *table.occurs) return *count;
    if (table.is_overlaid) return 0;
    throw damage("{} is '{}', but {} occurs up to {} times", table.depends_on, value, table.name,
                 *table.occurs);
  }

  const ValueCodec& codec_;
  Visitor& visitor_;
  std::map<std::string_view, std::string> counters_;
};

}  // namespace legacyfs::cobol
