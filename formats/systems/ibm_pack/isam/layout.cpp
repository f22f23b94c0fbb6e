#include "formats/systems/ibm_pack/isam/layout.h"

#include "formats/records/blocking/descriptors.h"

namespace legacyfs::ibm::isam {
namespace {

constexpr unsigned delete_option = 0x02;
constexpr uint8_t all_ones = 0xFF;

bool cut_fixed(ByteView block, size_t length, Bucket& bucket) {
  if (length == 0 || block.size() % length != 0) return false;
  for (size_t at = 0; at < block.size(); at += length)
    bucket.records.push_back(block.subspan(at, length));
  return true;
}

// An overflow record may have a descriptor for its block, or only its own.
bool cut_variable(ByteView block, Layout::Area area, Bucket& bucket) {
  if (length_of_whole_record(block) != block.size()) return false;
  ByteView rest = block.subspan(descriptor_size);
  if (area == Layout::Area::overflow && length_of_whole_record(rest) != rest.size()) {
    bucket.records.push_back(rest);
    return true;
  }
  while (const size_t length = length_of_whole_record(rest)) {
    bucket.records.push_back(rest.subspan(descriptor_size, length - descriptor_size));
    rest = rest.subspan(length);
  }
  return rest.empty();
}

}  // namespace

Layout::Layout(const vtoc::Label& label)
    : format_(format_of(label)),
      has_deletions_((label.number(format1::option_codes) & delete_option) != 0) {
  const size_t descriptor = format_.is_variable() ? descriptor_size : 0;
  const size_t position = label.number(format1::key_position);
  const size_t size = label.number(format1::key_length);
  if (size == 0 || position < descriptor || (!format_.is_fixed() && !format_.is_variable()))
    disagree("its label gives no key, or no record format");
  key_ = {position - descriptor, size};
}

std::optional<Layout> Layout::with_key_in_front() const {
  if (!format_.is_fixed() || format_.blocked || key_.offset > 0) return std::nullopt;
  Layout other = *this;
  other.adds_key_ = true;
  other.format_.lrecl = other.format_.blksize = format_.lrecl + key_.size;
  return other;
}

bool Layout::cut(ByteView block_key, ByteView data, Area area, Bucket& bucket) const {
  Bytes bytes = adds_key_ ? to_bytes(block_key) : Bytes();
  append(bytes, data);
  const ByteView block = bucket.keep(std::move(bytes));
  const size_t before = bucket.records.size();
  const bool is_whole = format_.is_fixed() ? cut_fixed(block, format_.lrecl, bucket)
                                           : cut_variable(block, area, bucket);
  if (!is_whole || block_key.size() != key_.size || bucket.records.size() == before) return false;
  if (format_.blocked && area == Area::prime) return true;
  const ByteView record = bucket.records.back();
  return bucket.records.size() == before + 1 &&
         (is_deleted(record) || same_bytes(key_in(record, key_), block_key));
}

bool Layout::is_deleted(ByteView record) const {
  const size_t first = adds_key_ ? key_.size : 0;
  return has_deletions_ && record.size() > first && record[first] == all_ones;
}

bool Layout::is_padding(ByteView record) const {
  return format_.is_fixed() && format_.blocked && is_filled_with(record, all_ones);
}

}  // namespace legacyfs::ibm::isam
