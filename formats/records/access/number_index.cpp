#include "formats/records/access/number_index.h"

namespace legacyfs {

const std::vector<NumberIndex::Checkpoint>& NumberIndex::checkpoints() const {
  constexpr size_t bytes_between = 16 << 10;
  const std::scoped_lock lock(mutex_);
  if (!checkpoints_.empty()) return checkpoints_;
  std::vector<Checkpoint> found(1);
  const auto cursor = file_->scan();
  uint64_t number = 0;
  size_t bytes = 0;
  for (RecordBatch batch; cursor->next(batch) && (salvage_ || !batch.damage);) {
    number = batch.numbers.empty() ? number + batch.records.size() : batch.numbers.back();
    for (const ByteView record : batch.records) bytes += record.size() + 1;
    if (bytes < bytes_between) continue;
    found.push_back({number, cursor->bookmark()});
    bytes = 0;
  }
  return checkpoints_ = std::move(found);
}

void NumberIndex::visit_after(uint64_t after,
                              const std::function<bool(uint64_t, ByteView)>& visit) const {
  const Checkpoint& start =
      *std::prev(std::ranges::upper_bound(checkpoints(), after, {}, &Checkpoint::number_before));
  const auto cursor = file_->scan(start.bookmark);
  uint64_t number = start.number_before;
  for (RecordBatch batch; cursor->next(batch);) {
    if (batch.damage && !salvage_) throw Error(*batch.damage);
    for (size_t i = 0; i < batch.records.size(); ++i) {
      number = batch.numbers.empty() ? number + 1 : batch.numbers[i];
      if (number > after && !visit(number, batch.records[i])) return;
    }
  }
}

std::optional<Bytes> NumberIndex::get(ByteView id) const {
  std::optional<Bytes> found;
  if (number_of_id(id) == 0) return found;
  visit_after(number_of_id(id) - 1, [&](uint64_t number, ByteView record) {
    if (number == number_of_id(id)) found = to_bytes(record);
    return false;
  });
  return found;
}

void NumberIndex::list(ByteView after, const IdVisitor& visit) const {
  visit_after(number_of_id(after),
              [&](uint64_t number, ByteView) { return visit(id_of_number(number)); });
}

}  // namespace legacyfs
