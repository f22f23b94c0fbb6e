#pragma once

#include "formats/records/access/collation.h"

namespace legacyfs {

// Keys of one size, each with a value of one size, in order. Equal keys stay as they were added.
class KeyTable {
 public:
  KeyTable(size_t key_size, size_t value_size, const Collation& collation)
      : key_size_(key_size), row_size_(key_size + value_size), collation_(collation) {}

  void add(ByteView key, ByteView value);
  // Call it once, after the last `add`. Returns whether they came in order.
  bool sort();

  size_t size() const { return order_.size(); }
  ByteView key(size_t rank) const { return row(order_[rank]).first(key_size_); }
  ByteView value(size_t rank) const { return row(order_[rank]).subspan(key_size_); }
  // How many were added before it.
  size_t position(size_t rank) const { return order_[rank]; }
  // The ranks that have this key; if none has, the empty range where it would be.
  std::pair<size_t, size_t> find(ByteView key) const;

 private:
  ByteView row(size_t position) const {
    return rows_.view().subspan(position * row_size_, row_size_);
  }

  size_t key_size_;
  size_t row_size_;
  Collation collation_;
  Buffer rows_;
  std::vector<uint32_t> order_;
};

}  // namespace legacyfs
