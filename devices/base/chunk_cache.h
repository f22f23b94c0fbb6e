#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <map>
#include <mutex>

#include "devices/base/buffer.h"

namespace legacyfs {

using Chunk = std::shared_ptr<const Buffer>;

// The most recently used chunks of many owners, within a fixed size. Thread-safe.
class ChunkCache {
 public:
  using Key = std::pair<uint64_t, size_t>;  // the owner's `next_cache_id`, and the chunk's index

  explicit ChunkCache(size_t capacity) : capacity_(capacity) {}

  // Calls `render` only if the chunk is neither here nor being rendered by another thread.
  Chunk get(const Key& key, const std::function<Chunk()>& render);
  // No thread may be rendering the chunk.
  void forget(const Key& key);

 private:
  struct Slot {
    Chunk chunk;  // null while it is being rendered
    std::list<Key>::iterator age;
  };

  void evict();

  size_t capacity_;
  std::mutex mutex_;
  std::condition_variable rendered_;
  std::map<Key, Slot> slots_;
  std::list<Key> oldest_first_;
  size_t bytes_ = 0;
};

uint64_t next_cache_id();

// For inflated tracks and the like, of all images.
ChunkCache& medium_cache();

}  // namespace legacyfs
