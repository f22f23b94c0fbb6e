#include <fcntl.h>

#include "fs/fuse/request.h"

namespace legacyfs::fuse {
namespace {

void reply_with_entry(fuse_req_t request, Mount& mount, Node& directory, const char* name) {
  const NodePtr node = directory.lookup(name);
  if (!node) fail(ErrorKind::io, "{} is not there after it was made", name);
  const fuse_entry_param entry = mount.entry_for(node);
  if (fuse_reply_entry(request, &entry) != 0) mount.inodes.forget(entry.ino, 1);
}

// cp, rsync and tar create exclusively, and send attributes later; shells do neither.
void create(fuse_req_t request, fuse_ino_t parent, const char* name, mode_t, fuse_file_info* file) {
  change(request, [&](Mount& mount, Editor& editor) {
    const NodePtr directory = mount.inodes.find(parent);
    editor.create(*directory, name, (file->flags & O_EXCL) != 0);
    const NodePtr node = directory->lookup(name);
    const fuse_entry_param entry = mount.entry_for(node);
    file->fh = mount.remember({editor.open(*node, false)});
    file->direct_io = only_writes(*file);
    if (fuse_reply_create(request, &entry, file) != 0) editor.close(mount.take(file->fh).writer);
  });
}

void mknod(fuse_req_t request, fuse_ino_t parent, const char* name, mode_t mode, dev_t) {
  change(request, [&](Mount& mount, Editor& editor) {
    if (!S_ISREG(mode))
      fail(ErrorKind::not_permitted, "cannot make {}: the medium holds plain files only", name);
    editor.create(*mount.inodes.find(parent), name, true);
    reply_with_entry(request, mount, *mount.inodes.find(parent), name);
  });
}

void symlink(fuse_req_t request, const char*, fuse_ino_t, const char*) {
  fuse_reply_err(request, EPERM);
}

void mkdir(fuse_req_t request, fuse_ino_t parent, const char* name, mode_t) {
  change(request, [&](Mount& mount, Editor& editor) {
    editor.make_directory(*mount.inodes.find(parent), name);
    reply_with_entry(request, mount, *mount.inodes.find(parent), name);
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
    editor.remove(*mount.inodes.find(parent), name, type);
    fuse_reply_err(request, 0);
  });
}

void rename(fuse_req_t request, fuse_ino_t parent, const char* name, fuse_ino_t new_parent,
            const char* new_name, unsigned flags) {
  change(request, [&](Mount& mount, Editor& editor) {
    if ((flags & ~RENAME_NOREPLACE) != 0)
      fail(ErrorKind::usage, "cannot exchange {} and {}", name, new_name);
    editor.rename(*mount.inodes.find(parent), name, *mount.inodes.find(new_parent), new_name,
                  flags == 0);
    fuse_reply_err(request, 0);
  });
}

// The size that the kernel appends at may be that of the file before its last commit.
void write(fuse_req_t request, fuse_ino_t, const char* data, size_t size, off_t offset,
           fuse_file_info* file) {
  change(request, [&](Mount& mount, Editor& editor) {
    const Writer writer = mount.find(file->fh).writer;
    const bool appends = (file->flags & O_APPEND) != 0 && file->writepage == 0;
    editor.write(writer, appends ? writer.staging->size() : offset, as_bytes({data, size}));
    fuse_reply_write(request, size);
  });
}

template <void (Editor::*commit)(const Writer&)>
void flush(fuse_req_t request, fuse_ino_t, fuse_file_info* file) {
  const Writer writer = mount_of(request).find(file->fh).writer;
  if (!writer.item) return void(fuse_reply_err(request, 0));
  change(request, [&](Mount&, Editor& editor) {
    (editor.*commit)(writer);
    fuse_reply_err(request, 0);
  });
}

void fsync(fuse_req_t request, fuse_ino_t inode, int, fuse_file_info* file) {
  flush<&Editor::sync>(request, inode, file);
}

void release(fuse_req_t request, fuse_ino_t, fuse_file_info* file) {
  const OpenFile open_file = mount_of(request).take(file->fh);
  if (open_file.read_item) open_file.read_item->remove_reader();
  if (!open_file.writer.item) return void(fuse_reply_err(request, 0));
  change(request, [&](Mount&, Editor& editor) {
    editor.close(open_file.writer);
    fuse_reply_err(request, 0);
  });
}

void truncate_by_path(Editor& editor, Node& node, uint64_t size) {
  const Writer writer = editor.open(node, size == 0);
  try {
    editor.resize(writer, size);
    if (writer.staging->writers == 1) editor.sync(writer);
  } catch (...) {
    editor.close(writer);
    throw;
  }
  editor.close(writer);
}

// The medium has no owners or modes, and tools fail if they cannot set them.
void setattr(fuse_req_t request, fuse_ino_t inode, struct stat* wanted, int fields,
             fuse_file_info* file) {
  change(request, [&](Mount& mount, Editor& editor) {
    const NodePtr node = mount.inodes.find(inode);
    if ((fields & FUSE_SET_ATTR_SIZE) != 0) {
      const Writer writer = file != nullptr ? mount.find(file->fh).writer : Writer();
      writer.item ? editor.resize(writer, wanted->st_size)
                  : truncate_by_path(editor, *node, wanted->st_size);
    } else if ((fields & FUSE_SET_ATTR_MTIME) != 0) {
      if ((fields & FUSE_SET_ATTR_MTIME_NOW) != 0) clock_gettime(CLOCK_REALTIME, &wanted->st_mtim);
      editor.set_modified(*node, wanted->st_mtim);
    }
    const struct stat status = mount.stat_of(*node);
    fuse_reply_attr(request, &status, mount.timeout());
  });
}

bool is_our_attribute(std::string_view name) {
  return name.starts_with("user.legacyfs.") || name == "user.recfm" || name == "user.lrecl" ||
         name == "user.blksize" || name == "user.dsorg";
}

void setxattr(fuse_req_t request, fuse_ino_t inode, const char* name, const char* value,
              size_t size, int) {
  if (!is_our_attribute(name)) return void(fuse_reply_err(request, ENOTSUP));
  change(request, [&](Mount& mount, Editor& editor) {
    editor.set_attribute(*mount.inodes.find(inode), name, std::string(value, size));
    fuse_reply_err(request, 0);
  });
}

// rsync removes the attributes that its source lacks. Ours follow from the labels, and stay.
void removexattr(fuse_req_t request, fuse_ino_t, const char* name) {
  fuse_reply_err(request, is_our_attribute(name) ? 0 : ENODATA);
}

}  // namespace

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
  operations.flush = flush<&Editor::flush>;
  operations.fsync = fsync;
  operations.release = release;
  operations.setattr = setattr;
  operations.setxattr = setxattr;
  operations.removexattr = removexattr;
}

}  // namespace legacyfs::fuse
