#include "formats/records/access/spooled_records.h"

#include <array>

namespace legacyfs {
namespace {

constexpr Field record_size{0, 4};

class SpoolCursor final : public RecordCursor {
 public:
  SpoolCursor(const Spool& bytes, uint64_t position) : window_(bytes), position_(position) {}

  Bookmark bookmark() const override { return {.position = position_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (position_ >= window_.image_size()) return false;
    const size_t size = read_le(window_.at(position_, record_size.size), record_size);
    batch.records.push_back(window_.at(position_ + record_size.size, size));
    position_ += record_size.size + size;
    return true;
  }

  ImageWindow window_;
  uint64_t position_;
};

}  // namespace

void SpooledRecords::add(ByteView record) {
  std::array<uint8_t, record_size.size> size{};
  write_le(size, record_size, record.size());
  bytes_.append(size);
  bytes_.append(record);
}

std::unique_ptr<RecordCursor> SpooledRecords::scan(const Bookmark& from) const {
  return std::make_unique<SpoolCursor>(bytes_, from.position);
}

}  // namespace legacyfs
