#include <fcntl.h>
#include <sys/statvfs.h>

#include <cerrno>
#include <climits>

#include "fs/fuse/request.h"

namespace legacyfs::fuse {
namespace {

void lookup(fuse_req_t request, fuse_ino_t parent, const char* name) {
  answer(request, [&](Mount& mount) {
    const NodePtr node = mount.inodes.find(parent)->lookup(name);
    // Inode 0 lets the kernel remember the miss.
    const fuse_entry_param entry =
        node ? mount.entry_for(node) : fuse_entry_param{.entry_timeout = mount.timeout()};
    if (fuse_reply_entry(request, &entry) != 0) mount.inodes.forget(entry.ino, 1);
  });
}

void forget(fuse_req_t request, fuse_ino_t inode, uint64_t lookups) {
  if (inode != root_inode) mount_of(request).inodes.forget(inode, lookups);
  fuse_reply_none(request);
}

void getattr(fuse_req_t request, fuse_ino_t inode, fuse_file_info* file) {
  answer(request, [&](Mount& mount) {
    const fuse_entry_param entry = mount.describe(*mount.inodes.find(inode), file);
    fuse_reply_attr(request, &entry.attr, entry.attr_timeout);
  });
}

void readlink(fuse_req_t request, fuse_ino_t inode) {
  answer(request, [&](Mount& mount) {
    fuse_reply_readlink(request, mount.inodes.find(inode)->link_target().c_str());
  });
}

void open(fuse_req_t request, fuse_ino_t inode, fuse_file_info* file) {
  if ((file->flags & O_ACCMODE) != O_RDONLY) {
    return change(request, [&](Mount& mount, Editor&) {
      open_for_writing(request, *mount.inodes.find(inode), *file, nullptr);
    });
  }
  answer(request, [&](Mount& mount) {
    const NodePtr node = mount.inodes.find(inode);
    // Through the page cache a short read means the end of the file, and an error costs a whole
    // page. Direct reads deliver every byte before the damage, and then fail.
    file->direct_io = node->needs_direct_reads();
    // The log must open, to say that the image has changed.
    if (file->direct_io == 0 || !node->status().is_volatile) mount.tree.require_unchanged();
    file->keep_cache = mount.editor == nullptr;
    file->noflush = 1;
    if (const auto own = node->file(); own && mount.editor != nullptr)
      file->fh = mount.handles.add(std::make_shared<Handle>(own, node->tree_view()));
    if (fuse_reply_open(request, file) != 0) mount.handles.take(file->fh);
  });
}

void read(fuse_req_t request, fuse_ino_t inode, size_t size, off_t offset, fuse_file_info* file) {
  answer(request, [&](Mount& mount) {
    const auto handle = mount.handles.find(file->fh);
    const Draft* own = handle ? handle->own_draft() : nullptr;
    const Slices slices =
        own != nullptr ? own->slices(offset, size) : mount.inodes.find(inode)->read(offset, size);
    std::vector<iovec> parts;
    for (const ByteView bytes : slices.views) {
      parts.push_back({const_cast<uint8_t*>(bytes.data()), bytes.size()});
    }
    fuse_reply_iov(request, parts.data(), static_cast<int>(parts.size()));
  });
}

// Offsets 1 and 2 follow the dot entries; a node's cookies come after them.
void readdir(fuse_req_t request, fuse_ino_t inode, size_t size, off_t offset, fuse_file_info*) {
  constexpr off_t dot_entries = 2;
  answer(request, [&](Mount& mount) {
    std::vector<char> reply(size);
    size_t used = 0;
    const auto add = [&](const std::string& name, uint64_t number, mode_t type, off_t next) {
      const struct stat status = {.st_ino = number, .st_mode = type};
      const size_t needed =
          fuse_add_direntry(request, reply.data() + used, size - used, name.c_str(), &status, next);
      if (needed > size - used) return false;
      used += needed;
      return true;
    };
    if (offset < 1) add(".", inode, S_IFDIR, 1);
    if (offset < 2) add("..", root_inode, S_IFDIR, 2);
    try {
      mount.inodes.find(inode)->list(std::max(offset, dot_entries) - dot_entries,
                                     [&](const ListedName& listed) {
                                       return add(std::string(listed.name), listed.inode,
                                                  listed.type ? mode_of(*listed.type) : 0,
                                                  static_cast<off_t>(listed.cookie) + dot_entries);
                                     });
    } catch (const Error&) {
      // Deliver the names first; the next request meets the error again.
      if (used == 0) throw;
    }
    fuse_reply_buf(request, reply.data(), used);
  });
}

void statfs(fuse_req_t request, fuse_ino_t) {
  constexpr uint64_t unit = 512;
  answer(request, [&](Mount& mount) {
    const Space space = mount.tree.space();
    struct statvfs result {};
    result.f_bsize = result.f_frsize = unit;
    result.f_blocks = (space.total_bytes + unit - 1) / unit;
    result.f_bfree = result.f_bavail = space.free_bytes / unit;
    result.f_namemax = NAME_MAX;
    fuse_reply_statfs(request, &result);
  });
}

void reply_with_value(fuse_req_t request, std::string_view value, size_t room) {
  if (room == 0) {
    fuse_reply_xattr(request, value.size());
  } else if (room < value.size()) {
    fuse_reply_err(request, ERANGE);
  } else {
    fuse_reply_buf(request, value.data(), value.size());
  }
}

void getxattr(fuse_req_t request, fuse_ino_t inode, const char* name, size_t room) {
  // The kernel asks for security attributes before every write.
  if (!std::string_view(name).starts_with("user.")) return void(fuse_reply_err(request, ENODATA));
  answer(request, [&](Mount& mount) {
    const std::string_view wanted = name;
    if (inode == root_inode && wanted == farewell_attribute) {
      return reply_with_value(request, mount.settings.farewell_socket, room);
    }
    for (const auto& [known, value] : mount.inodes.find(inode)->attributes()) {
      if (known == wanted) return reply_with_value(request, value, room);
    }
    fuse_reply_err(request, ENODATA);
  });
}

void listxattr(fuse_req_t request, fuse_ino_t inode, size_t room) {
  answer(request, [&](Mount& mount) {
    std::string names;
    for (const auto& [name, value] : mount.inodes.find(inode)->attributes()) names += name + '\0';
    reply_with_value(request, names, room);
  });
}

}  // namespace

void add_read_operations(fuse_lowlevel_ops& operations) {
  operations.lookup = lookup;
  operations.forget = forget;
  operations.getattr = getattr;
  operations.readlink = readlink;
  operations.open = open;
  operations.read = read;
  operations.readdir = readdir;
  operations.statfs = statfs;
  operations.getxattr = getxattr;
  operations.listxattr = listxattr;
}

}  // namespace legacyfs::fuse
