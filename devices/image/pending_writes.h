#pragma once

#include <map>

#include "devices/base/buffer.h"

namespace legacyfs {

// Writes that have not reached the image yet, as runs that do not overlap.
class PendingWrites {
 public:
  void add(uint64_t offset, ByteView bytes);
  // Puts them over what the image has at `offset`.
  void overlay(uint64_t offset, ByteSpan out) const;
  void cut_to(uint64_t size);
  // Keeps the largest buffer for the next run, which then need not grow.
  void clear();

  const std::map<uint64_t, Buffer>& runs() const { return runs_; }
  size_t bytes() const { return bytes_; }

 private:
  std::map<uint64_t, Buffer> runs_;
  Buffer spare_;
  size_t bytes_ = 0;
};

}  // namespace legacyfs
