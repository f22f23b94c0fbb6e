#include "formats/records/access/bucket_file.h"

#include "formats/text/charset.h"

namespace legacyfs {
namespace {

class BucketCursor final : public RecordCursor {
 public:
  BucketCursor(const Buckets& buckets, const Bookmark& from)
      : buckets_(buckets), next_(from.position) {}

  Bookmark bookmark() const override { return {.position = next_}; }

 private:
  bool fill(RecordBatch& batch) override {
    if (next_ >= buckets_.count()) {
      if (buckets_.damage()) throw Error(*buckets_.damage());
      return false;
    }
    try {
      bucket_ = buckets_.read(next_++);
      batch.records = bucket_.records;
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      batch.damage = error;
    }
    return true;
  }

  const Buckets& buckets_;
  size_t next_;
  Bucket bucket_;
};

}  // namespace

BucketFile::BucketFile(FileInfo info, std::shared_ptr<const Buckets> buckets, Former former)
    : RecordFile(std::move(info)),
      buckets_(std::move(buckets)),
      former_(std::move(former)),
      former_numbers_(former_.file, /*salvage=*/false) {}

std::unique_ptr<RecordCursor> BucketFile::scan(const Bookmark& from) const {
  return std::make_unique<BucketCursor>(*buckets_, from);
}

std::vector<Error> BucketFile::verify() const {
  constexpr size_t most_faults = 20;
  std::vector<Error> faults;
  Bytes previous;
  for (size_t number = 0; info().key && number < buckets_->count() && faults.size() < most_faults;
       ++number) {
    const Bucket bucket = buckets_->read(number);
    for (const ByteView& record : bucket.records) {
      Bytes key = key_in(record, *info().key);
      const bool is_outermost =
          &record == &bucket.records.front() || &record == &bucket.records.back();
      if (as_text(key) < as_text(previous) || (is_outermost && buckets_->find(key) != number)) {
        faults.push_back(damage("the record with the key '{}' is not where the index leads",
                                info().charset->to_utf8(key, /*trim=*/true)));
        break;
      }
      previous = std::move(key);
    }
  }
  return faults;
}

std::optional<Bytes> BucketFile::get(ByteView id) const {
  const Field place = *info().key;
  const ByteView key = id.first(place.size);
  const size_t number = buckets_->find(key);
  if (number == buckets_->count()) {
    if (buckets_->damage()) throw Error(*buckets_->damage());
    return std::nullopt;
  }
  uint64_t earlier = earlier_of_id(id, place.size);
  const Bucket bucket = buckets_->read(number);
  for (const ByteView record : bucket.records) {
    const bool has_key = record.size() >= place.end() ? same_bytes(slice(record, place), key)
                                                      : same_bytes(key_in(record, place), key);
    if (has_key && earlier-- == 0) return to_bytes(record);
  }
  return std::nullopt;
}

void BucketFile::list(ByteView after, const IdVisitor& visit) const {
  const Field place = *info().key;
  const size_t first = after.empty() ? 0 : buckets_->find(after.first(place.size));
  for (size_t number = first; number < buckets_->count(); ++number) {
    const Bucket bucket = buckets_->read(number);
    Bytes previous;
    uint64_t earlier = 0;
    for (const ByteView record : bucket.records) {
      Bytes key = key_in(record, place);
      earlier = key == previous ? earlier + 1 : 0;
      const Bytes id = id_of_key(key, earlier);
      if ((number > first || as_text(id) > as_text(after)) && !visit(id)) return;
      previous = std::move(key);
    }
  }
  if (buckets_->damage()) throw Error(*buckets_->damage());
}

std::optional<Bytes> BucketFile::get_by_former_number(uint64_t number) const {
  const auto former = former_.file ? former_numbers_.get(id_of_number(number)) : std::nullopt;
  for (uint64_t earlier = 0; former; ++earlier) {
    auto record = get(id_of_key(key_in(*former, former_.key), earlier));
    if (!record || as_text(*former).ends_with(
                       as_text(*record).substr(std::min(record->size(), info().key->end()))))
      return record;
  }
  return std::nullopt;
}

}  // namespace legacyfs
