#include "formats/records/indexed/placed_file.h"

#include <mutex>

#include "formats/records/access/keyed_file.h"

namespace legacyfs {
namespace {

// With these bits flipped, keys sort as their bytes do.
Bytes sorting_mask(const KeyLayout& layout) {
  Bytes mask;
  for (const KeyPart& part : layout.parts) {
    const size_t start = mask.size();
    mask.resize(start + part.place.size, part.descends ? 0xFF : 0);
    if (part.is_signed && part.place.size > 0) mask[start] ^= 0x80;
  }
  return mask;
}

class KeyOrderedFile final : public RecordFile, public RecordStore {
 public:
  KeyOrderedFile(PlacedRecords records, FileInfo info, KeyLayout prime, bool salvage)
      : RecordFile(std::move(info)),
        records_(std::move(records)),
        prime_(std::move(prime)),
        mask_(sorting_mask(prime_)),
        salvage_(salvage) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return std::make_unique<Cursor>(*this, from);
  }
  RecordStore* store() override { return this; }

  std::vector<Error> verify() const override {
    constexpr size_t most_faults = 20;
    const KeyTable& keys = order().keys;
    std::vector<Error> faults = records_.file->verify();
    for (size_t rank = 1; !prime_.repeats && rank < keys.size() && faults.size() < most_faults;
         ++rank) {
      if (!same_bytes(keys.key(rank - 1), keys.key(rank))) continue;
      faults.push_back(damage("two records have the key '{}'",
                              info().charset->to_utf8(flipped(keys.key(rank)), /*trim=*/true)));
    }
    return faults;
  }

  std::optional<Bytes> get(ByteView id) const override {
    const auto [begin, end] = order().keys.find(flipped(id.first(mask_.size())));
    const size_t rank = begin + earlier_of_id(id, mask_.size());
    if (rank < end) return record_at(rank);
    require_no_damage();
    return std::nullopt;
  }

  void list(ByteView after, const IdVisitor& visit) const override {
    const KeyTable& keys = order().keys;
    size_t rank = 0;
    if (!after.empty()) {
      const auto [begin, end] = keys.find(flipped(after.first(mask_.size())));
      rank = std::min<size_t>(begin + earlier_of_id(after, mask_.size()) + 1, end);
    }
    for (; rank < keys.size(); ++rank) {
      const ByteView key = keys.key(rank);
      const bool repeats = rank > 0 && same_bytes(key, keys.key(rank - 1));
      if (!visit(id_of_key(flipped(key), repeats ? rank - keys.find(key).first : 0))) return;
    }
    require_no_damage();
  }

 private:
  struct Order {
    KeyTable keys;  // flipped, each with its record's place
    std::optional<Error> damage;
  };

  class Cursor final : public RecordCursor {
   public:
    Cursor(const KeyOrderedFile& file, const Bookmark& from) : file_(file), rank_(from.position) {}

    Bookmark bookmark() const override { return {.position = rank_}; }

   private:
    bool fill(RecordBatch& batch) override {
      const Order& order = file_.order();
      if (rank_ == order.keys.size() && order.damage) throw Error(*order.damage);
      kept_.clear();
      while (kept_.size() < 64 && rank_ < order.keys.size())
        batch.records.emplace_back(kept_.emplace_back(file_.record_at(rank_++)));
      return !kept_.empty();
    }

    const KeyOrderedFile& file_;
    size_t rank_;
    std::vector<Bytes> kept_;
  };

  Bytes flipped(ByteView key) const {
    Bytes result(mask_.size());
    std::ranges::transform(key, mask_, result.begin(), std::bit_xor());
    return result;
  }

  const Order& order() const {
    const std::scoped_lock lock(mutex_);
    if (order_) return *order_;
    Order order{KeyTable(mask_.size(), sizeof(uint64_t), collation_of(info()))};
    const auto cursor = records_.file->scan();
    for (RecordBatch batch; cursor->next(batch);) {
      if (batch.damage && !order.damage) order.damage = batch.damage;
      for (size_t i = 0; i < batch.records.size() && (!batch.damage || salvage_); ++i)
        order.keys.add(flipped(prime_.key_of(batch.records[i])), id_of_number(batch.numbers[i]));
    }
    order.keys.sort();
    return order_.emplace(std::move(order));
  }

  Bytes record_at(size_t rank) const {
    return records_.read(number_of_id(order().keys.value(rank))).value_or(Bytes());
  }

  void require_no_damage() const {
    if (order().damage && !salvage_) throw Error(*order().damage);
  }

  PlacedRecords records_;
  KeyLayout prime_;
  Bytes mask_;
  bool salvage_;
  mutable std::mutex mutex_;
  mutable std::optional<Order> order_;
};

}  // namespace

std::shared_ptr<RecordFile> open_in_key_order(PlacedRecords records, FileInfo info,
                                              const KeyLayout& prime, const Options& options) {
  set_prime_key(info, prime);
  info.collation = with_keys({}, options).collation;
  return std::make_shared<KeyOrderedFile>(std::move(records), std::move(info), prime,
                                          options.has(option::salvage));
}

}  // namespace legacyfs
