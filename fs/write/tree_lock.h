#pragma once

#include <functional>
#include <mutex>
#include <shared_mutex>

namespace legacyfs {

// Requests that read share a tree. Those that change it come one at a time and have it alone,
// except while they only read or parse. The order of the locks is changer, turnstile, tree.
class TreeLock {
 public:
  std::shared_lock<std::shared_mutex> share() {
    const std::scoped_lock turn(turnstile_);
    return std::shared_lock(tree_);
  }

  // `lock` and `unlock` enclose a change.
  void lock() {
    changer_.lock();
    exclude_readers();
  }
  void unlock() {
    admit_readers();
    changer_.unlock();
  }

  // Runs `work`, which changes nothing that readers use, beside them. A program with one thread
  // need not hold the lock.
  void beside_readers(const std::function<void()>& work) {
    if (!excludes_readers_) return work();
    admit_readers();
    try {
      work();
    } catch (...) {
      exclude_readers();
      throw;
    }
    exclude_readers();
  }

 private:
  // Waiting at the turnstile keeps new readers from starving a change.
  void exclude_readers() {
    const std::scoped_lock turn(turnstile_);
    tree_.lock();
    excludes_readers_ = true;
  }
  void admit_readers() {
    excludes_readers_ = false;
    tree_.unlock();
  }

  std::mutex changer_;
  std::mutex turnstile_;
  std::shared_mutex tree_;
  bool excludes_readers_ = false;
};

}  // namespace legacyfs
