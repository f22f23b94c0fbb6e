#include "fs/fuse/request.h"

#include <cerrno>

#include "devices/base/log.h"
#include "fs/fuse/processes.h"

namespace legacyfs::fuse {
namespace {

int errno_for(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::damaged:
    case ErrorKind::unsupported:
    case ErrorKind::io: return EIO;
    case ErrorKind::usage:
    case ErrorKind::bad_name:
    case ErrorKind::bad_record: return EINVAL;
    case ErrorKind::not_found: return ENOENT;
    case ErrorKind::not_directory: return ENOTDIR;
    case ErrorKind::is_directory: return EISDIR;
    case ErrorKind::read_only: return EROFS;
    case ErrorKind::not_permitted: return EPERM;
    case ErrorKind::busy: return EBUSY;
    case ErrorKind::exists: return EEXIST;
    case ErrorKind::stale: return ESTALE;
    case ErrorKind::not_empty: return ENOTEMPTY;
    case ErrorKind::bad_character: return EILSEQ;
    case ErrorKind::too_long: return EFBIG;
    case ErrorKind::no_space: return ENOSPC;
  }
  return EIO;
}

}  // namespace

mode_t mode_of(NodeType type) {
  return type == NodeType::directory ? S_IFDIR | 0777
         : type == NodeType::link    ? S_IFLNK | 0777
                                     : S_IFREG | 0666;
}

// A change shows under several names and in several views, so the kernel may remember nothing.
double Mount::timeout() const { return editor == nullptr ? seconds_per_day : 0; }

Process process_of(fuse_req_t request) { return process_of_thread(fuse_req_ctx(request)->pid); }

fuse_entry_param Mount::describe(Node& node, const fuse_file_info* file) const {
  constexpr uint64_t stat_block_size = 512;
  NodeStatus status = node.status();
  if (const auto handle = file != nullptr ? handles.find(file->fh) : nullptr;
      handle && handle->own_draft() != nullptr)
    status.size = handle->own_draft()->size();
  struct stat result {};
  result.st_ino = node.inode();
  result.st_mode = mode_of(status.type) & ~settings.umask;
  result.st_nlink = status.links;
  result.st_uid = settings.uid;
  result.st_gid = settings.gid;
  result.st_size = static_cast<off_t>(status.size);
  // With too few blocks, tar -S takes a file for a hole and never reads it.
  result.st_blocks = static_cast<blkcnt_t>((status.size + stat_block_size - 1) / stat_block_size);
  result.st_blksize = editor == nullptr ? 128 << 10 : 1 << 20;  // sets the size of writes
  result.st_atim = result.st_mtim = status.modified;
  result.st_ctim = status.changed;
  // The kernel asks for a directory's mode at every step of every path, and that never changes.
  const double least = status.type == NodeType::directory ? 1 : 0;
  return {.ino = node.inode(),
          .attr = result,
          .attr_timeout = status.is_volatile ? 0 : std::max(timeout(), least),
          .entry_timeout = timeout()};
}

fuse_entry_param Mount::entry_for(const NodePtr& node) {
  const fuse_entry_param entry = describe(*node);
  inodes.remember(node);
  return entry;
}

void reply_with_failure(fuse_req_t request,
                        const std::function<void(const std::string&)>& listener) {
  int code = EIO;
  try {
    throw;
  } catch (const Error& error) {
    code = errno_for(error.kind());
    const bool is_routine = code == ENOENT || code == ESTALE;
    (is_routine ? log::debug : log::error)(error.what());
    if (listener && !is_routine) listener(error.what());
  } catch (const std::bad_alloc&) {
    code = ENOMEM;
  } catch (const std::exception& error) {
    log::error(error.what());
  }
  fuse_reply_err(request, code);
}

}  // namespace legacyfs::fuse
