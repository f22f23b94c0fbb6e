#include "devices/base/chunk_cache.h"

#include <atomic>

namespace legacyfs {
namespace {

size_t cost_of(const Chunk& chunk) {
  constexpr size_t bookkeeping = 256;
  return chunk->capacity() + bookkeeping;
}

}  // namespace

Chunk ChunkCache::get(const Key& key, const std::function<Chunk()>& render) {
  std::unique_lock lock(mutex_);
  for (auto found = slots_.find(key); found != slots_.end(); found = slots_.find(key)) {
    if (found->second.chunk) {
      oldest_first_.splice(oldest_first_.end(), oldest_first_, found->second.age);
      return found->second.chunk;
    }
    rendered_.wait(lock);
  }
  slots_[key] = {};
  lock.unlock();

  Chunk chunk;
  try {
    chunk = render();
  } catch (...) {
    lock.lock();
    slots_.erase(key);
    rendered_.notify_all();
    throw;
  }
  lock.lock();
  slots_[key] = {chunk, oldest_first_.insert(oldest_first_.end(), key)};
  bytes_ += cost_of(chunk);
  evict();
  rendered_.notify_all();
  return chunk;
}

void ChunkCache::forget(const Key& key) {
  const std::scoped_lock lock(mutex_);
  const auto found = slots_.find(key);
  if (found == slots_.end()) return;
  bytes_ -= cost_of(found->second.chunk);
  oldest_first_.erase(found->second.age);
  slots_.erase(found);
}

// The newest chunk stays whatever its size, or one huge record would be rendered for every read.
void ChunkCache::evict() {
  while (bytes_ > capacity_ && oldest_first_.size() > 1) {
    const auto oldest = slots_.find(oldest_first_.front());
    bytes_ -= cost_of(oldest->second.chunk);
    slots_.erase(oldest);
    oldest_first_.pop_front();
  }
}

uint64_t next_cache_id() {
  static std::atomic<uint64_t> last{0};
  return ++last;
}

ChunkCache& medium_cache() {
  static ChunkCache cache(4 << 20);
  return cache;
}

}  // namespace legacyfs
