#include "formats/records/access/spooled_records.h"

#include "devices/base/limits.h"

namespace legacyfs {
namespace {

// A batch is this header, any numbers, and then each record behind its size.
constexpr Field batch_size{0, 4};
constexpr Field batch_numbers{4, 4};
constexpr Field batch_lost_bytes{8, 4};
constexpr Field spooled_number{0, 8};
constexpr Field spooled_size{0, 4};

}  // namespace

class SpooledRecords::Cursor final : public RecordCursor {
 public:
  Cursor(const SpooledRecords& file, uint64_t position)
      : file_(file), window_(file.batches_), position_(position) {}

  Bookmark bookmark() const override { return {.position = position_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (position_ >= window_.image_size()) return false;
    const ByteView bytes =
        window_.at(position_, read_le(window_.at(position_, batch_size.size), batch_size));
    size_t at = batch_lost_bytes.end();
    for (size_t count = read_le(bytes, batch_numbers); count > 0;
         --count, at += spooled_number.size)
      batch.numbers.push_back(read_le(bytes, spooled_number.shifted(at)));
    while (at < bytes.size()) {
      const Field record{at + spooled_size.size, read_le(bytes, spooled_size.shifted(at))};
      batch.records.push_back(slice(bytes, record));
      at = record.end();
    }
    batch.lost_bytes = read_le(bytes, batch_lost_bytes);
    if (const auto found = file_.damage_.find(position_); found != file_.damage_.end())
      batch.damage = found->second;
    position_ += bytes.size();
    return true;
  }

  const SpooledRecords& file_;
  ImageWindow window_;
  uint64_t position_;
};

void SpooledRecords::add(const RecordBatch& batch) {
  Buffer bytes;
  const auto add_number = [&](Field field, uint64_t value) {
    bytes.append(0, field.size);
    write_le(bytes.span(), {bytes.size() - field.size, field.size}, value);
  };
  add_number(batch_size, 0);
  add_number(batch_numbers, batch.numbers.size());
  add_number(batch_lost_bytes, batch.lost_bytes);
  for (const uint64_t number : batch.numbers) add_number(spooled_number, number);
  for (const ByteView record : batch.records) {
    add_number(spooled_size, record.size());
    bytes.append(record);
  }
  write_le(bytes.span(), batch_size, bytes.size());
  if (batch.damage) damage_.emplace(batches_.size(), *batch.damage);
  batches_.append(bytes.view());
}

std::unique_ptr<RecordCursor> SpooledRecords::scan(const Bookmark& from) const {
  return std::make_unique<Cursor>(*this, from.position);
}

std::shared_ptr<SpooledRecords> spool_records(const RecordFile& file, const FileInfo& info) {
  auto copy = std::make_shared<SpooledRecords>(info);
  const auto cursor = file.scan();
  size_t damaged_places = 0;
  for (RecordBatch batch;
       damaged_places < limits::damaged_places_per_file && cursor->next(batch);) {
    copy->add(batch);
    damaged_places += batch.damage ? 1 : 0;
  }
  return copy;
}

}  // namespace legacyfs
