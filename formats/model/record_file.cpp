#include "formats/model/record_file.h"

namespace legacyfs {

std::string_view FileInfo::dsorg() const {
  switch (organization) {
    case Organization::sequential: return "PS";
    case Organization::partitioned: return "PO";
    case Organization::direct: return "DA";
    case Organization::indexed: return "IS";
    case Organization::relative: return "RR";
    case Organization::fixed_relative: return "FR";
    case Organization::vsam: return "VS";
    case Organization::other: break;
  }
  return other_organization;
}

KeyLayout FileInfo::alternate_layout(size_t number) const {
  return number < alternate_layouts.size() ? alternate_layouts[number]
                                           : KeyLayout{{{alternate_keys.at(number)}}};
}

void FileInfo::add_alternate_key(KeyLayout layout) {
  alternate_keys.push_back(layout.as_field().value_or(Field{0, layout.size()}));
  alternate_layouts.push_back(std::move(layout));
}

bool RecordCursor::next(RecordBatch& batch) {
  batch.records.clear();
  batch.numbers.clear();
  batch.damage.reset();
  batch.lost_bytes = 0;
  if (has_ended_) return false;
  try {
    has_ended_ = !fill(batch);
    return !has_ended_;
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    has_ended_ = true;
    batch.records.clear();
    batch.numbers.clear();
    batch.damage = error;
    return true;
  }
}

std::vector<Bytes> sample_records(const RecordFile& file, size_t bytes) {
  std::vector<Bytes> sample;
  const auto cursor = file.scan();
  size_t total = 0;
  for (RecordBatch batch; cursor->next(batch) && !batch.damage;) {
    for (const ByteView record : batch.records) {
      sample.push_back(to_bytes(record));
      total += record.size() + 1;
      if (total >= bytes) return sample;
    }
  }
  return sample;
}

std::unique_ptr<RecordCursor> failing_cursor(const Error& cause) {
  class Cursor final : public RecordCursor {
   public:
    explicit Cursor(Error error) : cause_(std::move(error)) {}
    Bookmark bookmark() const override { return {}; }

   private:
    bool fill(RecordBatch&) override { throw Error(cause_); }
    Error cause_;
  };
  return std::make_unique<Cursor>(cause);
}

std::optional<std::string> find_attribute(const Attributes& attributes, std::string_view name) {
  for (const auto& [own, value] : attributes) {
    if (own == name) return value;
  }
  return std::nullopt;
}

}  // namespace legacyfs
