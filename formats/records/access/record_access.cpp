#include "formats/records/access/record_access.h"

#include "devices/base/strings.h"

namespace legacyfs {

constexpr Field number_field{0, 8};

Bytes id_of_number(uint64_t number) {
  Bytes id(number_field.size);
  write_be(id, number_field, number);
  return id;
}

uint64_t number_of_id(ByteView id) { return id.empty() ? 0 : read_be(id, number_field); }

Bytes id_of_key(ByteView key, uint64_t earlier) {
  Bytes id = to_bytes(key);
  if (earlier > 0) append(id, slice_from(id_of_number(earlier), number_field.size - id_count_size));
  return id;
}

uint64_t earlier_of_id(ByteView id, size_t key_size) {
  return read_be(id, {key_size, id.size() - key_size});
}

Bytes id_of_fixed_id(ByteView filled, const FileInfo& file) {
  const size_t size = file.key_size();
  return size > 0 ? id_of_key(filled.first(size), earlier_of_id(filled, size)) : to_bytes(filled);
}

void RecordStore::insert(ByteView, ByteView) {
  fail(ErrorKind::not_permitted, "no safe way to add a record to such a file is known");
}
void RecordStore::rewrite(ByteView, ByteView) {
  fail(ErrorKind::not_permitted, "no safe way to rewrite a record of such a file is known");
}
void RecordStore::erase(ByteView) {
  fail(ErrorKind::not_permitted, "records of such a file cannot be deleted");
}

Bytes key_in(ByteView record, Field key) {
  Bytes bytes = to_bytes(
      record.subspan(std::min(key.offset, record.size()))
          .first(std::min(key.end(), record.size()) - std::min(key.offset, record.size())));
  bytes.resize(key.size);
  return bytes;
}

void for_each_id(const RecordFile& file, const std::function<void(ByteView, ByteView)>& visit) {
  const auto& key = file.info().key;
  const auto cursor = file.scan();
  uint64_t number = 0;
  for (RecordBatch batch; cursor->next(batch);) {
    if (batch.damage) throw Error(*batch.damage);
    for (size_t i = 0; i < batch.records.size(); ++i) {
      number = batch.numbers.empty() ? number + 1 : batch.numbers[i];
      visit(key ? key_in(batch.records[i], *key) : id_of_number(number), batch.records[i]);
    }
  }
}

std::string describe_numbers(const RecordFile& file) {
  std::vector<std::pair<uint64_t, uint64_t>> ranges;
  const auto cursor = file.scan();
  for (RecordBatch batch; cursor->next(batch);) {
    for (const uint64_t number : batch.numbers) {
      if (ranges.empty() || ranges.back().second + 1 != number) ranges.emplace_back(number, number);
      ranges.back().second = number;
    }
  }
  std::vector<std::string> parts;
  for (const auto& [first, last] : ranges)
    parts.push_back(first == last ? std::to_string(first) : fmt::format("{}-{}", first, last));
  return join(parts, ",");
}

std::vector<std::pair<uint64_t, uint64_t>> parse_numbers(std::string_view ranges) {
  std::vector<std::pair<uint64_t, uint64_t>> parsed;
  for (const std::string& part : ranges.empty() ? std::vector<std::string>() : split(ranges, ',')) {
    const std::vector<std::string> ends = split(part, '-');
    const auto first = parse_number(ends.front());
    const auto last = parse_number(ends.back());
    if (!first || last < first || *first <= (parsed.empty() ? 0 : parsed.back().second)) {
      fail(ErrorKind::bad_record, "'{}' is no rising range of record numbers", part);
    }
    parsed.emplace_back(*first, *last);
  }
  return parsed;
}

}  // namespace legacyfs
