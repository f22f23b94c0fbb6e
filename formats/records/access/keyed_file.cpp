#include "formats/records/access/keyed_file.h"

#include "devices/base/strings.h"

namespace legacyfs {

struct KeyedFile::Order {
  KeyTable keys;
  bool is_as_stored = true;
  std::optional<Error> damage;
  std::vector<Error> faults;
  Spool copy;  // unless it is as stored, and has no empty slots
  std::vector<uint64_t> copy_ends = {0};

  Bytes copied(size_t rank) const {
    const size_t position = keys.position(rank);
    return copy.read(copy_ends[position], copy_ends[position + 1] - copy_ends[position]);
  }
};

class KeyedFile::Cursor final : public RecordCursor {
 public:
  Cursor(const Order& order, const Bookmark& from) : order_(order), rank_(from.position) {}

  Bookmark bookmark() const override { return {.position = rank_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (rank_ == order_.keys.size() && order_.damage) throw Error(*order_.damage);
    records_.clear();
    while (records_.size() < 64 && rank_ < order_.keys.size())
      batch.records.emplace_back(records_.emplace_back(order_.copied(rank_++)));
    return !records_.empty();
  }

  const Order& order_;
  size_t rank_;
  std::vector<Bytes> records_;
};

KeyedFile::KeyedFile(std::shared_ptr<const RecordFile> base, FileInfo info, bool salvage)
    : RecordFile(std::move(info)),
      base_(std::move(base)),
      positions_(base_, /*salvage=*/false),
      salvage_(salvage) {}

const KeyedFile::Order& KeyedFile::order() const {
  const std::scoped_lock lock(mutex_);
  if (order_) return *order_;
  const Field key = *info().key;
  auto order = std::make_shared<Order>(Order{.keys = KeyTable(key.size, 0, collation_of(info()))});
  const auto for_each = [&](const auto& visit) {
    const auto cursor = base_->scan();
    for (RecordBatch batch; cursor->next(batch);) {
      if (batch.damage && !order->damage) order->damage = batch.damage;
      if (!batch.numbers.empty()) order->is_as_stored = false;
      if (!batch.damage || salvage_) std::ranges::for_each(batch.records, visit);
    }
  };
  for_each([&](ByteView record) {
    order->keys.add(key_in(record, key), {});
    if (record.size() < key.end() && order->faults.size() < 20) {
      order->faults.push_back(
          damage("record {} has {} bytes, too few for its key", order->keys.size(), record.size()));
    }
  });
  if (!order->keys.sort() || order->damage) order->is_as_stored = false;
  if (!order->is_as_stored) {
    for_each([&](ByteView record) {
      order->copy.append(record);
      order->copy_ends.push_back(order->copy.size());
    });
  }
  return *(order_ = std::move(order));
}

std::unique_ptr<RecordCursor> KeyedFile::scan(const Bookmark& from) const {
  try {
    if (!order().is_as_stored) return std::make_unique<Cursor>(order(), from);
  } catch (const Error& error) {
    if (!error.is_in_medium()) throw;
    return failing_cursor(error);
  }
  return base_->scan(from);
}

std::vector<Error> KeyedFile::verify() const {
  const KeyTable& keys = order().keys;
  std::vector<Error> faults = base_->verify();
  faults.insert(faults.end(), order().faults.begin(), order().faults.end());
  for (size_t rank = 1; rank < keys.size() && faults.size() < 100; ++rank) {
    if (!same_bytes(keys.key(rank - 1), keys.key(rank))) continue;
    faults.push_back(damage("records {} and {} have the duplicate key '{}'",
                            keys.position(rank - 1) + 1, keys.position(rank) + 1,
                            info().charset->to_utf8(keys.key(rank), /*trim=*/true)));
  }
  return faults;
}

void KeyedFile::require_unique_keys() const {
  const std::vector<Error> faults = verify();
  if (!faults.empty())
    throw Error(order().faults.empty() ? ErrorKind::exists : ErrorKind::bad_record,
                faults.front().what());
}

void KeyedFile::require_sequential_base() const {
  if (info().organization == Organization::indexed || info().has_slots()) {
    fail(ErrorKind::not_permitted,
         "it is not changed while key= or salvage shows it in another order than its own");
  }
}

std::optional<size_t> KeyedFile::rank_of(ByteView id) const {
  const size_t size = info().key->size;
  const auto [begin, end] = order().keys.find(id.first(size));
  const size_t rank = begin + earlier_of_id(id, size);
  return rank < end ? std::optional(rank) : std::nullopt;
}

uint64_t KeyedFile::position_of(ByteView id) const {
  const KeyTable& keys = order().keys;
  const size_t rank = rank_of(id).value_or(keys.find(id.first(info().key->size)).second);
  return rank < keys.size() ? keys.position(rank) : keys.size();
}

std::optional<Bytes> KeyedFile::get(ByteView id) const {
  const auto rank = rank_of(id);
  if (!rank && order().damage && !salvage_) throw Error(*order().damage);
  if (!rank) return std::nullopt;
  if (!order().is_as_stored) return order().copied(*rank);
  return positions_.get(id_of_number(*rank + 1));
}

void KeyedFile::list(ByteView after, const IdVisitor& visit) const {
  const KeyTable& keys = order().keys;
  size_t rank = 0;
  if (!after.empty())
    rank = rank_of(after) ? *rank_of(after) + 1 : keys.find(after.first(info().key->size)).second;
  for (; rank < keys.size(); ++rank) {
    const ByteView key = keys.key(rank);
    const bool repeats = rank > 0 && same_bytes(key, keys.key(rank - 1));
    if (!visit(id_of_key(key, repeats ? rank - keys.find(key).first : 0))) return;
  }
  if (order().damage && !salvage_) throw Error(*order().damage);
}

Collation collation_of(const FileInfo& file) { return {file.collation, *file.charset}; }

std::optional<Field> given_key(const Options& options) {
  return options.has(option::key) ? std::optional(parse_key(options.text(option::key)))
                                  : std::nullopt;
}

FileInfo with_keys(FileInfo info, const Options& options) {
  if (!info.key) info.key = given_key(options);
  for (const std::string& key : options.list(option::altkey))
    info.alternate_keys.push_back(parse_key(key));
  constexpr std::pair<std::string_view, KeyOrder> orders[] = {{"native", KeyOrder::native},
                                                              {"ascii", KeyOrder::ascii},
                                                              {"ebcdic", KeyOrder::ebcdic},
                                                              {"cobol6", KeyOrder::cobol6}};
  for (const auto& [name, order] : orders) {
    if (options.text(option::collate) == name) info.collation = order;
  }
  return info;
}

Field parse_key(const std::string& text) {
  constexpr uint64_t longest_key = 255;
  const std::vector<std::string> parts = split(text, ':');
  const auto offset = parse_number(parts.front());
  const auto size = parse_number(parts.back());
  if (parts.size() != 2 || !offset || offset > UINT32_MAX || size < 1U || size > longest_key) {
    fail(ErrorKind::usage,
         "'{}' is no OFFSET:LENGTH, with the offset from 0 and a length of 1 to {}", text,
         longest_key);
  }
  return {*offset, *size};
}

}  // namespace legacyfs
