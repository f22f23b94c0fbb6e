#include <fcntl.h>

#include "fs/fuse/processes.h"
#include "fs/fuse/request.h"
#include "fs/tree/attributes.h"

namespace legacyfs::fuse {
namespace {

void reply_with_entry(fuse_req_t request, Mount& mount, Node& directory, const std::string& name) {
  const NodePtr node = directory.lookup(name);
  if (!node) fail(ErrorKind::io, "{} is not there after it was made", name);
  const fuse_entry_param entry = mount.entry_for(node);
  if (fuse_reply_entry(request, &entry) != 0) mount.inodes.forget(entry.ino, 1);
}

Editor::Creation creation_of(int flags, mode_t mode) {
  if ((flags & O_EXCL) == 0) return Editor::Creation::plain;
  return (flags & O_ACCMODE) == O_RDWR && (mode & 0777) == 0600 ? Editor::Creation::scratch
                                                                : Editor::Creation::exclusive;
}

// Null for a reader.
std::shared_ptr<Handle> writing_handle(fuse_req_t request, const fuse_file_info* file) {
  auto handle = file != nullptr ? mount_of(request).handles.find(file->fh) : nullptr;
  return handle && handle->draft ? handle : nullptr;
}

void create(fuse_req_t request, fuse_ino_t parent, const char* name, mode_t mode,
            fuse_file_info* file) {
  change(request, [&](Mount& mount, Editor& editor) {
    const NodePtr directory = mount.inodes.find(parent);
    const NodePtr node = directory->lookup(
        editor.create(*directory, name, creation_of(file->flags, mode), process_of(request)));
    const fuse_entry_param entry = mount.entry_for(node);
    open_for_writing(request, *node, *file, &entry);
  });
}

void mknod(fuse_req_t request, fuse_ino_t parent, const char* name, mode_t mode, dev_t) {
  change(request, [&](Mount& mount, Editor& editor) {
    if (!S_ISREG(mode))
      fail(ErrorKind::not_permitted, "cannot make {}: the medium holds plain files only", name);
    const NodePtr directory = mount.inodes.find(parent);
    reply_with_entry(
        request, mount, *directory,
        editor.create(*directory, name, Editor::Creation::exclusive, process_of(request)));
  });
}

void symlink(fuse_req_t request, const char*, fuse_ino_t, const char* name) {
  change(request, [&](Mount&, Editor&) {
    fail(ErrorKind::not_permitted, "cannot make {}: the medium holds no symbolic links", name);
  });
}

void mkdir(fuse_req_t request, fuse_ino_t parent, const char* name, mode_t) {
  change(request, [&](Mount& mount, Editor& editor) {
    const NodePtr directory = mount.inodes.find(parent);
    reply_with_entry(request, mount, *directory, editor.make_directory(*directory, name));
  });
}

void link(fuse_req_t request, fuse_ino_t inode, fuse_ino_t parent, const char* name) {
  change(request, [&](Mount& mount, Editor& editor) {
    editor.link(*mount.inodes.find(inode), *mount.inodes.find(parent), name);
    reply_with_entry(request, mount, *mount.inodes.find(parent), name);
  });
}

template <NodeType type>
void remove(fuse_req_t request, fuse_ino_t parent, const char* name) {
  change(request, [&](Mount& mount, Editor& editor) {
    editor.remove(*mount.inodes.find(parent), name, type, process_of(request));
    fuse_reply_err(request, 0);
  });
}

void rename(fuse_req_t request, fuse_ino_t parent, const char* name, fuse_ino_t new_parent,
            const char* new_name, unsigned flags) {
  change(request, [&](Mount& mount, Editor& editor) {
    if ((flags & ~RENAME_NOREPLACE) != 0)
      fail(ErrorKind::usage, "cannot exchange {} and {}", name, new_name);
    editor.rename(*mount.inodes.find(parent), name, *mount.inodes.find(new_parent), new_name,
                  flags == 0 ? Editor::Replacing::allowed : Editor::Replacing::refused,
                  process_of(request));
    fuse_reply_err(request, 0);
  });
}

// The size that the kernel appends at may be that of the file before its last commit.
void write(fuse_req_t request, fuse_ino_t, const char* data, size_t size, off_t offset,
           fuse_file_info* file) {
  change(request, [&](Mount& mount, Editor& editor) {
    Handle& handle = *mount.handles.find(file->fh);
    const bool appends = (file->flags & O_APPEND) != 0 && file->writepage == 0;
    editor.write(handle, appends ? std::nullopt : std::optional<uint64_t>(offset),
                 as_bytes({data, size}));
    // A mapping may write after the last close.
    if (file->writepage == 0) handle.was_closed = false;
    fuse_reply_write(request, size);
  });
}

// The descriptor that is being closed has left the table by now. Each further opening of the file
// by that process accounts for one that is left.
Editor::Closing closing_of(fuse_req_t request, fuse_ino_t inode, const Handle& handle) {
  if (!handle.has_written) return Editor::Closing::other;
  const Process opener = handle.opener();
  if (fuse_req_ctx(request)->pid != opener && process_of(request) != opener)
    return Editor::Closing::other;
  const size_t left = count_writing_descriptors(opener, inode);
  const auto is_further = [&](const auto& other) {
    return other.get() != &handle && other->opener() == opener && &other->file() == &handle.file();
  };
  return left == 0 || left <= static_cast<size_t>(std::ranges::count_if(
                                  mount_of(request).handles.all(), is_further))
             ? Editor::Closing::last_by_opener
             : Editor::Closing::other;
}

void flush(fuse_req_t request, fuse_ino_t inode, fuse_file_info* file) {
  const auto handle = mount_of(request).handles.find(file->fh);
  if (!handle) return void(fuse_reply_err(request, 0));
  const Editor::Closing closing = closing_of(request, inode, *handle);
  change(request, [&](Mount&, Editor& editor) {
    handle->was_closed = true;
    if (handle->draft) editor.flush(*handle, closing);
    fuse_reply_err(request, 0);
  });
}

void fsync(fuse_req_t request, fuse_ino_t, int, fuse_file_info* file) {
  const auto handle = mount_of(request).handles.find(file->fh);
  if (!handle) return void(fuse_reply_err(request, 0));
  change(request, [&](Mount&, Editor& editor) {
    editor.sync(*handle);
    fuse_reply_err(request, 0);
  });
}

// Nothing else uses the handle by now, so a reader's needs no lock.
void release(fuse_req_t request, fuse_ino_t, fuse_file_info* file) {
  const auto handle = mount_of(request).handles.take(file->fh);
  if (!handle || !handle->draft) return void(fuse_reply_err(request, 0));
  change(request, [&](Mount&, Editor& editor) {
    editor.release(*handle);
    fuse_reply_err(request, 0);
  });
}

// The medium has no owners or modes, and tools fail if they cannot set them.
void setattr(fuse_req_t request, fuse_ino_t inode, struct stat* wanted, int fields,
             fuse_file_info* file) {
  change(request, [&](Mount& mount, Editor& editor) {
    const NodePtr node = mount.inodes.find(inode);
    if ((fields & FUSE_SET_ATTR_SIZE) != 0) {
      const auto handle = writing_handle(request, file);
      handle ? editor.resize(*handle, wanted->st_size) : editor.truncate(*node, wanted->st_size);
    } else if ((fields & FUSE_SET_ATTR_MTIME) != 0) {
      if ((fields & FUSE_SET_ATTR_MTIME_NOW) != 0) clock_gettime(CLOCK_REALTIME, &wanted->st_mtim);
      editor.set_modified(*node, wanted->st_mtim);
    }
    const fuse_entry_param entry = mount.describe(*node, file);
    fuse_reply_attr(request, &entry.attr, entry.attr_timeout);
  });
}

void setxattr(fuse_req_t request, fuse_ino_t inode, const char* name, const char* value,
              size_t size, int) {
  if (!xattr::is_ours(name)) return void(fuse_reply_err(request, ENOTSUP));
  change(request, [&](Mount& mount, Editor& editor) {
    editor.set_attribute(*mount.inodes.find(inode), name, std::string(value, size));
    fuse_reply_err(request, 0);
  });
}

// rsync removes the attributes that its source lacks. Ours follow from the labels, and stay.
void removexattr(fuse_req_t request, fuse_ino_t, const char* name) {
  fuse_reply_err(request, xattr::is_ours(name) ? 0 : ENODATA);
}

}  // namespace

void open_for_writing(fuse_req_t request, Node& node, fuse_file_info& file,
                      const fuse_entry_param* entry) {
  Mount& mount = mount_of(request);
  const auto opening =
      (file.flags & O_TRUNC) != 0 ? Editor::Opening::truncates : Editor::Opening::keeps_content;
  const auto handle = mount.editor->open(node, opening, process_of(request));
  file.fh = mount.handles.add(handle);
  // A file that is only written cannot be mapped, so its bytes may go round the page cache.
  file.direct_io = (file.flags & O_ACCMODE) == O_WRONLY;
  if (file.direct_io == 0) handle->draft->may_be_mapped = true;
  const int failure =
      entry != nullptr ? fuse_reply_create(request, entry, &file) : fuse_reply_open(request, &file);
  if (failure != 0) mount.editor->release(*mount.handles.take(file.fh));
}

void add_write_operations(fuse_lowlevel_ops& operations) {
  operations.create = create;
  operations.mknod = mknod;
  operations.symlink = symlink;
  operations.mkdir = mkdir;
  operations.link = link;
  operations.unlink = remove<NodeType::file>;
  operations.rmdir = remove<NodeType::directory>;
  operations.rename = rename;
  operations.write = write;
  operations.flush = flush;
  operations.fsync = fsync;
  operations.release = release;
  operations.setattr = setattr;
  operations.setxattr = setxattr;
  operations.removexattr = removexattr;
}

}  // namespace legacyfs::fuse
