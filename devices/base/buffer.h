#pragma once

#include <cstring>
#include <memory>
#include <utility>

#include "devices/base/bytes.h"

namespace legacyfs {

// A growing run of bytes for hot paths: unlike a vector it does not clear what it hands out.
class Buffer {
 public:
  Buffer() = default;
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    data_ = std::move(other.data_);
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, 0);
    return *this;
  }

  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }
  ByteView view() const { return {data_.get(), size_}; }
  ByteSpan span() { return {data_.get(), size_}; }
  void clear() { size_ = 0; }
  void shrink_to(size_t size) { size_ = std::min(size, size_); }

  // Room for `count` bytes after the end. They become content through `grow`.
  uint8_t* room_for(size_t count) {
    if (!data_ || count > capacity_ - size_) reallocate(size_ + count);
    return data_.get() + size_;
  }
  void grow(size_t count) { size_ += count; }

  void append(ByteView bytes) {
    if (bytes.empty()) return;
    std::memcpy(room_for(bytes.size()), bytes.data(), bytes.size());
    size_ += bytes.size();
  }

  void append(uint8_t byte, size_t count = 1) {
    std::memset(room_for(count), byte, count);
    size_ += count;
  }

 private:
  void reallocate(size_t needed) {
    capacity_ = std::max(needed, capacity_ + capacity_ / 2);
    auto larger = std::make_unique_for_overwrite<uint8_t[]>(capacity_);
    if (size_ > 0) std::memcpy(larger.get(), data_.get(), size_);
    data_ = std::move(larger);
  }

  std::unique_ptr<uint8_t[]> data_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace legacyfs
