#pragma once

#define FUSE_USE_VERSION 312
#include <fuse_lowlevel.h>

#include "fs/fuse/handle_table.h"
#include "fs/fuse/inode_table.h"
#include "fs/fuse/session.h"

// What the handlers of all requests share.
namespace legacyfs::fuse {

struct Mount {
  Tree& tree;
  Editor* editor;  // null if the mount is read-only
  const MountSettings& settings;
  InodeTable inodes;
  HandleTable handles;

  // For how many seconds the kernel may keep names and attributes.
  double timeout() const;
  // A writer's handle gives the size of its own bytes.
  fuse_entry_param describe(Node& node, const fuse_file_info* file = nullptr) const;
  // Counts a lookup, so the result must be sent.
  fuse_entry_param entry_for(const NodePtr& node);
};

inline Mount& mount_of(fuse_req_t request) {
  return *static_cast<Mount*>(fuse_req_userdata(request));
}

Process process_of(fuse_req_t request);
mode_t mode_of(NodeType type);

// Call while handling an exception: logs it and replies with its errno. `listener` hears of what
// is logged as an Error.
void reply_with_failure(fuse_req_t request,
                        const std::function<void(const std::string&)>& listener = nullptr);

// Runs `work`, which replies as its last step, and replies for it if it throws.
template <typename Handler>
void answer(fuse_req_t request, Handler work) {
  try {
    Mount& mount = mount_of(request);
    const auto lock = mount.editor != nullptr ? mount.editor->lock().share()
                                              : std::shared_lock<std::shared_mutex>();
    work(mount);
  } catch (...) {
    reply_with_failure(request);
  }
}

// As `answer`, for a request that changes the tree.
template <typename Handler>
void change(fuse_req_t request, Handler work) {
  try {
    Mount& mount = mount_of(request);
    if (mount.editor == nullptr) fail(ErrorKind::read_only, "the mount is read-only");
    const std::scoped_lock lock(mount.editor->lock());
    work(mount, *mount.editor);
  } catch (...) {
    reply_with_failure(request, mount_of(request).settings.on_refusal);
  }
}

// Replies to an open for writing, or to a create if `entry` is given.
void open_for_writing(fuse_req_t request, Node& node, fuse_file_info& file,
                      const fuse_entry_param* entry);

void add_read_operations(fuse_lowlevel_ops& operations);
void add_write_operations(fuse_lowlevel_ops& operations);

}  // namespace legacyfs::fuse
