#include "fs/views/json_record.h"

#include <nlohmann/json.hpp>

#include "devices/base/strings.h"
#include "formats/copybook/record_walk.h"

namespace legacyfs {
namespace {

using cobol::DataItem;

// By path, as in ".ADDRESS.LINE[2]". Nothing stands for null.
using Values = std::map<std::string, std::optional<std::string>>;

// Keeps numbers as they were written, since a double would round them.
class ValueCollector final : public nlohmann::json_sax<nlohmann::json> {
 public:
  Values values;

  bool null() override { return add(std::nullopt); }
  bool boolean(bool) override { fail(ErrorKind::bad_record, "true and false fit no field"); }
  bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
  bool number_float(number_float_t, const string_t& text) override { return add(text); }
  bool string(string_t& text) override { return add(text); }
  bool binary(binary_t&) override { return false; }
  bool start_object(size_t) override { return open(std::nullopt); }
  bool start_array(size_t) override { return open(0); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    key_ = "." + to_upper(name);
    return true;
  }

  bool parse_error(size_t position, const std::string&, const nlohmann::json::exception&) override {
    fail(ErrorKind::bad_record, "it is not valid JSON at column {}", position);
  }

 private:
  struct Level {
    std::string path;
    std::optional<size_t> elements;
  };

  std::string next_path() {
    if (levels_.empty()) fail(ErrorKind::bad_record, "it is no JSON object");
    Level& level = levels_.back();
    return level.path + (level.elements ? fmt::format("[{}]", ++*level.elements) : key_);
  }

  bool add(std::optional<std::string> value) {
    const auto [entry, is_new] = values.emplace(next_path(), std::move(value));
    if (!is_new) fail(ErrorKind::bad_record, "{} is given twice", entry->first.substr(1));
    return true;
  }

  bool open(std::optional<size_t> elements) {
    constexpr size_t deepest = 100;
    if (levels_.size() > deepest) fail(ErrorKind::bad_record, "it nests deeper than any record");
    levels_.push_back({levels_.empty() && !elements ? "" : next_path(), elements});
    return true;
  }

  bool close() {
    levels_.pop_back();
    return true;
  }

  std::vector<Level> levels_;
  std::string key_;
};

// Follows a walk, and knows the path of each field.
class PathVisitor : public cobol::IdleVisitor {
 public:
  void enter(const DataItem& item) { follows_counted_table_ |= item.counted_by.has_value(); }

  void enter_occurrence(const DataItem& item, size_t index) {
    outer_sizes_.push_back(path_.size());
    path_ += "." + item.name + (item.occurs ? fmt::format("[{}]", index + 1) : "");
  }

  void leave_occurrence(const DataItem&) {
    path_.resize(outer_sizes_.back());
    outer_sizes_.pop_back();
  }

 protected:
  // Nothing for a filler that no table can move.
  std::optional<std::string> filler_path(const DataItem& filler) {
    enter(filler);
    if (!follows_counted_table_ || filler.is_overlaid) return std::nullopt;
    return fmt::format("{} {}", path_, filler.offset);
  }

  std::string path_;

 private:
  std::vector<size_t> outer_sizes_;
  bool follows_counted_table_ = false;
};

class PlaceFinder : public PathVisitor {
 public:
  explicit PlaceFinder(ByteView record) : record_(record) {}

  std::map<std::string, Field> places;

  void field(const DataItem& item, Field place) {
    if (item.is_overlaid && item.picture.usage == cobol::Usage::text &&
        place.offset < record_.size())
      place.size = std::min(place.size, record_.size() - place.offset);
    if (place.end() <= record_.size()) places[path_] = place;
  }

  void filler(const DataItem& item, Field place) {
    if (const auto path = filler_path(item); path && place.end() <= record_.size())
      places[*path] = place;
  }

  ByteView bytes(Field place) const { return slice(record_, place); }

 private:
  ByteView record_;
};

class RecordWriter : public PathVisitor {
 public:
  RecordWriter(const cobol::Layout& layout, Values values, ByteView earlier)
      : layout_(layout),
        values_(std::move(values)),
        earlier_(earlier),
        record_(to_bytes(earlier)) {}

  Bytes write(const DataItem& type, size_t size) {
    size_t earlier_end = 0;
    if (!earlier_.empty()) {
      PlaceFinder finder(earlier_);
      earlier_end = cobol::RecordWalk(layout_, finder).walk(type);
      earlier_places_ = std::move(finder.places);
    }
    record_.resize(std::max(type.size, record_.size()), layout_.codec().blank());
    const size_t end = cobol::RecordWalk(layout_, *this).walk(type);
    if (end < earlier_end)
      write_bytes(record_, {end, earlier_end - end}, {}, layout_.codec().blank());
    if (!values_.empty()) {
      fail(ErrorKind::bad_record, "{} is no field of the record, or is past its table's count",
           values_.begin()->first.substr(1));
    }
    for (const Stored& stored : stored_) {
      if (shown(*stored.item, bytes(stored.place)) != stored.value)
        fail(ErrorKind::bad_record, "{} disagrees with a field that redefines it",
             stored.item->name);
    }
    if (size > 0 && written_end_ > size)
      fail(ErrorKind::too_long, "its fields need {} bytes and the records have {}", written_end_,
           size);
    const bool keeps_size =
        !earlier_.empty() && end == earlier_end && written_end_ <= earlier_.size();
    record_.resize(size > 0 ? size : keeps_size ? earlier_.size() : end, layout_.codec().blank());
    return std::move(record_);
  }

  void field(const DataItem& item, Field place) {
    const auto given = values_.extract(path_);
    const auto earlier = earlier_places_.find(path_);
    const bool is_known = earlier != earlier_places_.end();
    const ByteView old_bytes = is_known ? slice(earlier_, earlier->second) : ByteView();
    if (is_known && earlier->second.offset != place.offset)
      write_bytes(record_, place, old_bytes, layout_.codec().blank());
    if (given ? !given.mapped() && item.is_overlaid : is_known || item.is_overlaid) return;
    if (!given) fail(ErrorKind::bad_record, "{} needs a value", path_.substr(1));
    if (is_known && shown(item, old_bytes) == given.mapped()) return;
    Bytes fresh(place.size);
    try {
      given.mapped() ? layout_.codec().encode(item.picture, *given.mapped(), fresh)
                     : layout_.codec().encode_blank(item.picture, fresh);
    } catch (const Error& error) {
      throw error.within(path_.substr(1));
    }
    if (is_known && shown(item, old_bytes) == shown(item, fresh)) return;
    if (!item.is_overlaid || shown(item, bytes(place)) != shown(item, fresh))
      write_bytes(record_, place, fresh);
    written_end_ = std::max(written_end_, place.end());
    if (item.is_overlaid) stored_.push_back({&item, place, shown(item, fresh)});
  }

  // A filler moves with its neighbours when a table before it changes its count.
  void filler(const DataItem& item, Field place) {
    const auto path = filler_path(item);
    if (!path) return;
    const auto earlier = earlier_places_.find(*path);
    const Field from = earlier == earlier_places_.end() ? Field() : earlier->second;
    const bool is_cut_off = from.size == 0 && place.end() > earlier_.size();
    if (from != place && !is_cut_off)
      write_bytes(record_, place, slice(earlier_, {from.offset, std::min(from.size, place.size)}),
                  layout_.codec().blank());
  }

  ByteView bytes(Field place) const { return slice(record_, place); }

 private:
  struct Stored {
    const DataItem* item;
    Field place;
    std::optional<std::string> value;
  };

  std::optional<std::string> shown(const DataItem& item, ByteView field_bytes) const {
    Buffer value;
    if (layout_.codec().decode(item.picture, field_bytes, value) != cobol::Decoded::value)
      return std::nullopt;
    return std::string(as_text(value.view()));
  }

  const cobol::Layout& layout_;
  Values values_;
  ByteView earlier_;
  std::map<std::string, Field> earlier_places_;
  Bytes record_;
  size_t written_end_ = 0;
  std::vector<Stored> stored_;
};

// The selector may have another name in each type, and is then the one whose keys these are.
Bytes write_any_type(const cobol::Layout& layout, const Values& values, ByteView earlier,
                     size_t size) {
  for (const auto& [path, value] : values) {
    if (!value || !path.ends_with("." + layout.selector().name)) continue;
    const DataItem& type = layout.type_for(*value);
    const bool is_same = !earlier.empty() && &layout.type_of(earlier) == &type;
    return RecordWriter(layout, values, is_same ? earlier : ByteView()).write(type, size);
  }
  std::string causes;
  for (const DataItem& type : layout.types()) {
    try {
      const bool is_same = !earlier.empty() && &layout.type_of(earlier) == &type;
      Bytes record = RecordWriter(layout, values, is_same ? earlier : ByteView()).write(type, size);
      layout.mark_as(type, record);
      if (&layout.type_of(record) == &type) return record;
    } catch (const Error& error) {
      causes += fmt::format("; as {}, {}", type.name, error.what());
    }
  }
  fail(ErrorKind::bad_record, "it fits no record type{}", causes);
}

Bytes content_from_json(const cobol::Layout& layout, std::string_view line, ByteView earlier,
                        size_t size) {
  ValueCollector collector;
  nlohmann::json::sax_parse(line, &collector);
  try {
    if (!layout.selector().name.empty())
      return write_any_type(layout, collector.values, earlier, size);
    return RecordWriter(layout, std::move(collector.values), earlier)
        .write(layout.types().front(), size);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::damaged) throw;
    throw Error(ErrorKind::bad_record, error.what());
  }
}

}  // namespace

Bytes record_from_json(const cobol::Layout& layout, std::string_view line, ByteView earlier,
                       size_t size) {
  if (!layout.has_lines()) return content_from_json(layout, line, earlier, size);
  const cobol::Layout::Line old = layout.unframe(earlier);
  const uint8_t blank = layout.codec().blank();
  Bytes padded = to_bytes(old.content);
  if (!padded.empty()) padded.resize(std::max(padded.size(), layout.largest_size()), blank);
  Bytes content = content_from_json(layout, line, padded, size);
  while (!padded.empty() && content.size() > old.content.size() && content.back() == blank)
    content.pop_back();
  if (padded.empty() && is_filled_with(content, blank)) content.clear();
  Bytes record = to_bytes(old.lead);
  append(record, content);
  if (as_text(old.ending).starts_with('\r')) record.push_back('\r');
  return record;
}

}  // namespace legacyfs
