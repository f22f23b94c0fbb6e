#pragma once

#include <mutex>
#include <unordered_map>

#include "fs/tree/node.h"

namespace legacyfs::fuse {

// The nodes that the kernel knows by number. Thread-safe.
class InodeTable {
 public:
  explicit InodeTable(const NodePtr& root) { remember(root); }

  // Counts one lookup.
  void remember(const NodePtr& node);
  void forget(uint64_t inode, uint64_t lookups);
  // Throws ErrorKind::not_found.
  NodePtr find(uint64_t inode) const;

 private:
  struct Known {
    NodePtr node;
    uint64_t lookups = 0;
  };

  mutable std::mutex mutex_;
  std::unordered_map<uint64_t, Known> known_;
};

}  // namespace legacyfs::fuse
