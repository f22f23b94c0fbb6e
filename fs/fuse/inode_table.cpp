#include "fs/fuse/inode_table.h"

namespace legacyfs::fuse {

void InodeTable::remember(const NodePtr& node) {
  const std::scoped_lock lock(mutex_);
  Known& known = known_[node->inode()];
  known.node = node;
  ++known.lookups;
}

void InodeTable::forget(uint64_t inode, uint64_t lookups) {
  const std::scoped_lock lock(mutex_);
  const auto found = known_.find(inode);
  if (found == known_.end()) return;
  found->second.lookups -= std::min(lookups, found->second.lookups);
  if (found->second.lookups == 0) known_.erase(found);
}

NodePtr InodeTable::find(uint64_t inode) const {
  const std::scoped_lock lock(mutex_);
  const auto found = known_.find(inode);
  if (found == known_.end()) fail(ErrorKind::not_found, "inode {} is unknown", inode);
  return found->second.node;
}

}  // namespace legacyfs::fuse
