#include "formats/records/access/slot_file.h"

namespace legacyfs {

// A damaged slot is a batch of its own.
class SlotFile::Cursor final : public RecordCursor {
 public:
  Cursor(const SlotFile& file, const Bookmark& from)
      : file_(file), done_(from.position), slots_(file.slots()) {}

  Bookmark bookmark() const override { return {.position = done_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (done_ >= slots_) return false;
    records_.clear();
    for (const uint64_t end = std::min(slots_, done_ + 64); done_ < end && !batch.damage; ++done_) {
      try {
        auto record = file_.read_slot(done_ + 1);
        if (!record) continue;
        batch.records.emplace_back(records_.emplace_back(*std::move(record)));
        batch.numbers.push_back(done_ + 1);
      } catch (const Error& error) {
        if (!error.is_in_medium()) throw;
        if (!records_.empty()) break;
        batch.damage = error.within(fmt::format("record {}", done_ + 1));
      }
    }
    return true;
  }

  const SlotFile& file_;
  uint64_t done_;
  uint64_t slots_;
  std::vector<Bytes> records_;
};

std::unique_ptr<RecordCursor> SlotFile::scan(const Bookmark& from) const {
  return std::make_unique<Cursor>(*this, from);
}

std::optional<Bytes> SlotFile::get(ByteView id) const {
  const uint64_t number = number_of_id(id);
  return number >= 1 && number <= slots() ? read_slot(number) : std::nullopt;
}

void SlotFile::list(ByteView after, const IdVisitor& visit) const {
  for (uint64_t number = number_of_id(after) + 1; number <= slots(); ++number) {
    if (read_slot(number) && !visit(id_of_number(number))) return;
  }
}

}  // namespace legacyfs
