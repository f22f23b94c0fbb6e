#include "formats/records/access/key_table.h"

#include "devices/base/error.h"
#include "devices/base/limits.h"

namespace legacyfs {

void KeyTable::add(ByteView key, ByteView value) {
  if (rows_.size() + order_.size() * sizeof(uint32_t) > limits::key_table_size) {
    fail(ErrorKind::unsupported, "its keys take more than the limit of {} bytes",
         limits::key_table_size);
  }
  order_.push_back(order_.size());
  rows_.append(key);
  rows_.append(value);
}

bool KeyTable::sort() {
  const auto is_before = [&](uint32_t a, uint32_t b) {
    return collation_.compare(row(a).first(key_size_), row(b).first(key_size_)) < 0;
  };
  if (std::ranges::is_sorted(order_, is_before)) return true;
  std::ranges::stable_sort(order_, is_before);
  return false;
}

std::pair<size_t, size_t> KeyTable::find(ByteView key) const {
  const auto first_where = [&](int least) -> size_t {
    return std::ranges::partition_point(order_,
                                        [&](uint32_t position) {
                                          return collation_.compare(row(position).first(key_size_),
                                                                    key) < least;
                                        }) -
           order_.begin();
  };
  return {first_where(0), first_where(1)};
}

}  // namespace legacyfs
