#include "formats/records/access/differences.h"

#include <map>
#include <unordered_map>

#include "devices/image/spool.h"
#include "formats/model/new_file.h"

namespace legacyfs {
namespace {

// Kept apart until the scans are over, since a file must not change under its cursor.
class Operations {
 public:
  enum class Kind { erase, rewrite, insert };

  void add(Kind kind, ByteView id, ByteView record = {}) {
    operations_.push_back({kind, to_bytes(id), {records_.size(), record.size()}});
    records_.append(record);
  }

  // Deleting first makes room.
  void apply(RecordStore& store) {
    std::ranges::stable_sort(operations_, {}, &Operation::kind);
    for (const auto& [kind, id, place] : operations_) {
      const Bytes record = records_.read(place.offset, place.size);
      if (kind == Kind::erase) store.erase(id);
      if (kind == Kind::rewrite) store.rewrite(id, record);
      if (kind == Kind::insert) store.insert(id, record);
    }
  }

 private:
  struct Operation {
    Kind kind;
    Bytes id;
    Field record;
  };

  std::vector<Operation> operations_;
  Spool records_;
};

using Kind = Operations::Kind;

// For records that know their ids: by a key, or by the numbers that they bring.
void compare_by_id(const RecordFile& file, const RecordStore& store, const RecordFile& wanted,
                   Operations& operations) {
  std::map<Bytes, bool> is_kept;
  for_each_id(file, [&](ByteView id, ByteView) { is_kept[to_bytes(id)] = false; });
  for_each_id(wanted, [&](ByteView own_id, ByteView record) {
    const Bytes id = file.info().key ? key_in(record, *file.info().key) : to_bytes(own_id);
    const auto found = is_kept.find(id);
    if (found == is_kept.end()) return operations.add(Kind::insert, id, record);
    found->second = true;
    if (!same_bytes(store.get(id).value_or(Bytes()), record))
      operations.add(Kind::rewrite, id, record);
  });
  for (const auto& [id, kept] : is_kept) {
    if (!kept) operations.add(Kind::erase, id);
  }
}

// Matches the lines of an edited copy to the records, and gives each line a number.
class Alignment {
 public:
  Alignment(const RecordFile& file, const RecordFile& wanted) {
    const auto hash = [](ByteView record) {
      return std::hash<std::string_view>()(as_text(record));
    };
    for_each_id(file, [&](ByteView id, ByteView record) {
      positions_[hash(record)].push_back(old_.size());
      old_.push_back(hash(record));
      old_numbers_.push_back(number_of_id(id));
    });
    for_each_record(wanted, [&](ByteView record) { new_.push_back(hash(record)); });
    for (size_t i = 0, j = 0; i < old_.size() || j < new_.size();) {
      const auto [old_count, new_count] = next_hunk(i, j);
      assign(i, old_count, new_count);
      i += old_count;
      j += new_count;
    }
  }

  std::vector<uint64_t> numbers;
  std::vector<uint64_t> erased;

 private:
  // How many records and lines lie before the nearest pair that agrees again.
  std::pair<size_t, size_t> next_hunk(size_t i, size_t j) const {
    const auto agree = [&](size_t a, size_t b) {
      return a < old_.size() && b < new_.size() && old_[a] == new_[b];
    };
    const bool has_as_many = old_.size() - i == new_.size() - j;
    if (agree(i, j) || (has_as_many && agree(i + 1, j + 1))) return {1, 1};
    std::pair best(old_.size() - i, new_.size() - j);
    for (size_t skipped = 0; j + skipped < new_.size() && skipped < best.first + best.second;
         ++skipped) {
      const auto same = positions_.find(new_[j + skipped]);
      if (same == positions_.end()) continue;
      const auto next = std::ranges::lower_bound(same->second, i);
      if (next != same->second.end() && *next - i + skipped < best.first + best.second)
        best = {*next - i, skipped};
    }
    return best;
  }

  void assign(size_t first, size_t old_count, size_t new_count) {
    const bool is_at_end = first + old_count == old_.size();
    const bool is_clear = old_count == new_count || old_count == 0 || new_count == 0 ||
                          (is_at_end && (first == 0 || new_count > old_count));
    if (!is_clear) {
      fail(ErrorKind::not_permitted,
           "lines from {} on were changed and also added or removed, so it is unclear which record "
           "each is; "
           "save these changes one at a time",
           numbers.size() + 1);
    }
    for (size_t k = 0; k < std::max(old_count, new_count); ++k) {
      if (k < old_count) {
        (k < new_count ? numbers : erased).push_back(old_numbers_[first + k]);
        continue;
      }
      numbers.push_back(first + k == 0   ? 1
                        : k == old_count ? old_numbers_[first + k - 1] + 1
                                         : numbers.back() + 1);
      if (!is_at_end && numbers.back() >= old_numbers_[first + old_count]) {
        fail(ErrorKind::not_permitted,
             "line {} has no empty slot to go in, and would renumber the records after it",
             numbers.size());
      }
    }
  }

  std::vector<size_t> old_;
  std::vector<size_t> new_;
  std::vector<uint64_t> old_numbers_;
  std::unordered_map<size_t, std::vector<size_t>> positions_;
};

bool has_numbers(const RecordFile& file) {
  const auto cursor = file.scan();
  RecordBatch batch;
  while (cursor->next(batch) && batch.records.empty()) {
  }
  return !batch.numbers.empty();
}

void compare_by_alignment(const RecordFile& file, const RecordStore& store,
                          const RecordFile& wanted, Operations& operations) {
  const Alignment alignment(file, wanted);
  for (const uint64_t number : alignment.erased) operations.add(Kind::erase, id_of_number(number));
  size_t line = 0;
  for_each_record(wanted, [&](ByteView record) {
    const Bytes id = id_of_number(alignment.numbers[line++]);
    const auto old = store.get(id);
    if (!old || !same_bytes(*old, record))
      operations.add(old ? Kind::rewrite : Kind::insert, id, record);
  });
}

}  // namespace

void apply_differences(const RecordFile& file, RecordStore& store, const RecordFile& wanted) {
  if (file.info().detached_key_size > 0)
    fail(ErrorKind::not_permitted,
         "it is not saved whole, since its key is no one field of a record");
  Operations operations;
  (file.info().key || has_numbers(wanted) ? compare_by_id : compare_by_alignment)(
      file, store, wanted, operations);
  store.in_bulk([&] { operations.apply(store); });
}

std::optional<SameStart> starts_with_records(const RecordFile& wanted, const RecordFile& old) {
  const auto cursor = wanted.scan();
  RecordBatch batch;
  size_t index = 0;
  const auto has_next = [&] {
    while (index >= batch.records.size()) {
      index = 0;
      if (!cursor->next(batch)) return false;
    }
    return true;
  };
  uint64_t count = 0;
  const auto old_cursor = old.scan();
  for (RecordBatch old_batch; old_cursor->next(old_batch); count += old_batch.records.size()) {
    if (old_batch.damage) return std::nullopt;
    for (const ByteView record : old_batch.records) {
      if (!has_next() || !same_bytes(record, batch.records[index++])) return std::nullopt;
    }
  }
  return SameStart{count, has_next()};
}

}  // namespace legacyfs
