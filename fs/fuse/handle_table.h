#pragma once

#include <mutex>
#include <unordered_map>

#include "fs/tree/handle.h"

namespace legacyfs::fuse {

// The handles that the kernel has open, by their ids. Thread-safe.
class HandleTable {
 public:
  uint64_t add(std::shared_ptr<Handle> handle) {
    const std::scoped_lock lock(mutex_);
    const uint64_t id = handle->id();
    handles_[id] = std::move(handle);
    return id;
  }

  // An opening that needed no handle gives null.
  std::shared_ptr<Handle> find(uint64_t id) const {
    const std::scoped_lock lock(mutex_);
    const auto found = handles_.find(id);
    return found == handles_.end() ? nullptr : found->second;
  }

  std::shared_ptr<Handle> take(uint64_t id) {
    const std::scoped_lock lock(mutex_);
    auto taken = handles_.extract(id);
    return taken ? std::move(taken.mapped()) : nullptr;
  }

  std::vector<std::shared_ptr<Handle>> all() const {
    const std::scoped_lock lock(mutex_);
    std::vector<std::shared_ptr<Handle>> handles;
    for (const auto& [id, handle] : handles_) handles.push_back(handle);
    return handles;
  }

 private:
  mutable std::mutex mutex_;
  std::unordered_map<uint64_t, std::shared_ptr<Handle>> handles_;
};

}  // namespace legacyfs::fuse
