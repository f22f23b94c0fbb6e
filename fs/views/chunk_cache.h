#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <map>
#include <mutex>

#include "devices/buffer.h"

namespace legacyfs {

using Chunk = std::shared_ptr<const Buffer>;

// The most recently used rendered chunks of all files, within a fixed size. Thread-safe.
class ChunkCache {
 public:
  using Key = std::pair<uint64_t, size_t>;  // the content's own number, and the chunk's index

  // Calls `render` only if the chunk is neither here nor being rendered by another thread.
  Chunk get(const Key& key, const std::function<Chunk()>& render);

 private:
  struct Slot {
    Chunk chunk;  // null while it is being rendered
    std::list<Key>::iterator age;
  };

  void evict();

  std::mutex mutex_;
  std::condition_variable rendered_;
  std::map<Key, Slot> slots_;
  std::list<Key> oldest_first_;
  size_t bytes_ = 0;
};

ChunkCache& chunk_cache();

}  // namespace legacyfs
