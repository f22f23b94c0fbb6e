#pragma once

#include <ctime>

#include "fs/tree/draft.h"

namespace legacyfs {

class Folder;
struct Name;

// The identity of a file or directory, under whatever names it has: its present version, and at
// most one draft. Aliases are one File, and an inode is a File and a view. Reading is thread-safe.
class File : public std::enable_shared_from_this<File> {
 public:
  File(uint64_t id, std::shared_ptr<const Setting> setting);
  ~File();

  uint64_t id() const { return id_; }
  const std::shared_ptr<const Setting>& setting() const { return setting_; }
  const Options& options() const { return *setting_->options; }
  // Null before the first commit, and for a file that is gone.
  const std::shared_ptr<Version>& version() const { return version_; }
  const std::shared_ptr<Draft>& draft() const { return draft_; }
  // The draft, if that is what this tree shows of the file; else null.
  const Draft* draft_shown_in(TreeView tree_view) const;

  std::span<Name* const> names() const { return names_; }
  // A name that has a slot, other than `except`. Null if there is none.
  Name* stored_name(const Name* except = nullptr) const;
  // Of a file that was changed during this mount; the medium may keep less of it.
  const std::optional<timespec>& touched() const { return touched_; }
  timespec changed() const { return changed_.value_or(setting_->context->image_changed); }
  // Throws ErrorKind::stale for a file that is gone, so that the kernel looks its name up again.
  void require_present() const;
  bool is_open() const { return handles_ > 0; }

  bool is_directory() const { return version_ && version_->is_directory(); }
  // Throws for a file.
  Folder& folder();
  // The file's records, as a folder.
  Folder& record_folder();
  // The directory of what the file holds, which goes where the file goes. Null if there is none.
  std::shared_ptr<File> beside();

  // Changes. No other thread may use the tree during one.

  void set_setting(std::shared_ptr<const Setting> setting) { setting_ = std::move(setting); }
  // Any draft goes on over the new version. Call `rebind_folders` once that can be opened.
  void set_version(std::shared_ptr<Version> version);
  void set_draft(std::shared_ptr<Draft> draft) { draft_ = std::move(draft); }
  // With the present time by default.
  void touch(std::optional<timespec> time = std::nullopt);
  void rebind_folders();
  // After the file was written whole, the numbers of its records start afresh.
  void forget_deleted_records();

  // Present while no label fixes the format, so that later content or attributes may change it. It
  // holds the attributes that have asked for one.
  std::optional<Attributes> open_format;
  // What one of its names became in another directory. mv moves aliases one by one, and they join
  // it there.
  std::weak_ptr<File> moved_alias;

 private:
  friend class Folder;
  friend class Handle;

  void empty_folders();
  void bind_beside(std::shared_ptr<Directory> directory);

  uint64_t id_;
  std::shared_ptr<const Setting> setting_;
  std::shared_ptr<Version> version_;
  std::shared_ptr<Draft> draft_;
  std::vector<Name*> names_;
  std::atomic<unsigned> handles_ = 0;
  bool has_looked_beside_ = false;
  std::optional<timespec> touched_;
  std::optional<timespec> changed_;
  std::mutex folders_mutex_;
  std::unique_ptr<Folder> folder_;
  std::unique_ptr<Folder> record_folder_;
  std::shared_ptr<File> beside_;
};

}  // namespace legacyfs
