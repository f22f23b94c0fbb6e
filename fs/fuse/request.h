#pragma once

#define FUSE_USE_VERSION 312
#include <fuse_lowlevel.h>

#include <shared_mutex>

#include "fs/fuse/inode_table.h"
#include "fs/fuse/session.h"

// What the handlers of all requests share.
namespace legacyfs::fuse {

// One of the two is set, and only in a writable tree.
struct OpenFile {
  Writer writer;
  std::shared_ptr<Item> read_item;
};

struct Mount {
  Hierarchy& tree;
  const MountSettings& settings;
  InodeTable inodes;

  // Requests that read share the tree; one that changes it has it alone, and waits at the
  // turnstile so that readers cannot starve it.
  std::shared_mutex tree_mutex;
  std::mutex turnstile;

  std::mutex files_mutex;
  std::unordered_map<uint64_t, OpenFile> files;
  uint64_t last_handle = 0;
  uint64_t remember(OpenFile file);
  OpenFile find(uint64_t handle);
  OpenFile take(uint64_t handle);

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

// Such a file cannot be mapped, so its bytes may go round the page cache.
inline bool only_writes(const fuse_file_info& file) { return (file.flags & O_ACCMODE) == O_WRONLY; }

// Call while handling an exception: logs it and replies with its errno.
void reply_with_failure(fuse_req_t request);

// Runs `handle`, which replies as its last step, and replies for it if it throws.
template <typename Handler>
void answer(fuse_req_t request, Handler handle) {
  try {
    Mount& mount = mount_of(request);
    std::unique_lock turn(mount.turnstile);
    const std::shared_lock lock(mount.tree_mutex);
    turn.unlock();
    handle(mount);
  } catch (...) {
    reply_with_failure(request);
  }
}

// The same for a request that changes the tree.
template <typename Handler>
void change(fuse_req_t request, Handler handle) {
  try {
    Mount& mount = mount_of(request);
    if (mount.tree.editor() == nullptr) fail(ErrorKind::read_only, "the mount is read-only");
    const std::scoped_lock turn(mount.turnstile);
    const std::scoped_lock lock(mount.tree_mutex);
    handle(mount, *mount.tree.editor());
  } catch (...) {
    reply_with_failure(request);
  }
}

void add_read_operations(fuse_lowlevel_ops& operations);
void add_write_operations(fuse_lowlevel_ops& operations);

}  // namespace legacyfs::fuse
