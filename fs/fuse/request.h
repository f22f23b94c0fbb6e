#pragma once

#define FUSE_USE_VERSION 312
#include <fuse_lowlevel.h>

#include "fs/fuse/inode_table.h"
#include "fs/fuse/session.h"

// What the handlers of all requests share.
namespace legacyfs::fuse {

struct Mount {
  Tree& tree;
  const MountSettings& settings;
  InodeTable inodes;

  // For how many seconds the kernel may keep names and attributes.
  double timeout() const;
  struct stat stat_of(Node& node) const;
  // Counts a lookup, so the result must be sent.
  fuse_entry_param entry_for(const NodePtr& node);
};

inline Mount& mount_of(fuse_req_t request) {
  return *static_cast<Mount*>(fuse_req_userdata(request));
}

mode_t mode_of(NodeType type);

// Call while handling an exception: logs it and replies with its errno.
void reply_with_failure(fuse_req_t request);

// Runs `handle`, which replies as its last step, and replies for it if it throws.
template <typename Handler>
void answer(fuse_req_t request, Handler handle) {
  try {
    handle(mount_of(request));
  } catch (...) {
    reply_with_failure(request);
  }
}

void add_read_operations(fuse_lowlevel_ops& operations);

}  // namespace legacyfs::fuse
