#include "fs/views/compared_records.h"

#include <numeric>

#include "formats/copybook/field_reader.h"
#include "formats/model/new_file.h"

namespace legacyfs {
namespace {

size_t mixed(size_t hash, size_t more) {
  const size_t both[] = {hash, more};
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(both), sizeof both});
}

class ValueHasher : public cobol::FieldReader {
 public:
  explicit ValueHasher(const cobol::Layout& layout) : FieldReader(layout, [](const Error&) {}) {}

  ComparedRecords::Values values;

  // Null for a line that is no record.
  const cobol::DataItem* read(ByteView record) {
    values.clear();
    const cobol::DataItem* type = start(record);
    if (type == nullptr) return nullptr;
    unshown_ = to_bytes(content());
    places_ = {std::hash<const void*>()(type)};
    blank_out({layout().selector().offset, layout().selector().size});
    walk(*type, *this);
    return type;
  }

  size_t unshown() const {
    const std::string_view bytes = as_text(unshown_);
    const size_t end = bytes.find_last_not_of(static_cast<char>(layout().codec().blank())) + 1;
    return end == 0 ? 0 : std::hash<std::string_view>()(bytes.substr(0, end)) | 1;
  }

  void enter_occurrence(const cobol::DataItem& item, size_t index) {
    places_.push_back(mixed(places_.back(), std::hash<const void*>()(&item) + index));
  }
  void leave_occurrence(const cobol::DataItem&) { places_.pop_back(); }

  void field(const cobol::DataItem& item, Field place) {
    value_.clear();
    if (append_value(item, place, value_) ||
        (place.end() <= content().size() && is_filled_with(bytes(place), 0)))
      blank_out(place);
    const size_t hash =
        mixed(places_.back(), std::hash<std::string_view>()(as_text(value_.view())));
    values.push_back(2 * hash + (layout().codec().gives_text(item.picture) ? 0 : 1));
  }

 private:
  void blank_out(Field place) {
    for (size_t at = place.offset; at < std::min(place.end(), unshown_.size()); ++at)
      unshown_[at] = layout().codec().blank();
  }

  Bytes unshown_;
  Buffer value_;
  std::vector<size_t> places_;
};

}  // namespace

ComparedRecords::ComparedRecords(const cobol::Layout& layout, const RecordFile& file)
    : layout_(layout) {
  ValueHasher hasher(layout);
  for_each_record(file, [&](ByteView record) {
    const cobol::DataItem* type = hasher.read(record);
    if (type == nullptr) return;
    bytes_.append(record);
    ends_.push_back(bytes_.size());
    rows_.push_back({type, std::accumulate(hasher.values.begin(), hasher.values.end(), size_t{0}),
                     hasher.unshown()});
    Fillers& fillers = fillers_[type];
    if (fillers.records++ == 0) fillers.first = rows_.back().unshown;
    fillers.vary = fillers.vary || fillers.first != rows_.back().unshown;
  });
}

ComparedRecords::Values ComparedRecords::values(size_t i) const {
  ValueHasher hasher(layout_);
  hasher.read(record(i));
  return std::move(hasher.values);
}

bool ComparedRecords::has_own_filler(size_t i) const {
  const Fillers& fillers = fillers_.at(rows_[i].type);
  return fillers.vary || (fillers.records == 1 && unshown(i) != 0);
}

}  // namespace legacyfs
