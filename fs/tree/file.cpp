#include "fs/tree/file.h"

#include "fs/tree/folder.h"
#include "fs/tree/names.h"

namespace legacyfs {

File::File(uint64_t id, std::shared_ptr<const Setting> setting)
    : id_(id), setting_(std::move(setting)) {}

File::~File() = default;

// Bytes that were never records are the same in every view. Otherwise only the writer's own inode
// shows them, or `cp A .views/auto/A` would read what it has just emptied.
const Draft* File::draft_shown_in(TreeView tree_view) const {
  const bool is_shown = draft_ && (!version_ || (draft_->tree_view() == tree_view &&
                                                 (draft_->has_changes() || draft_->may_be_mapped)));
  return is_shown ? draft_.get() : nullptr;
}

Name* File::stored_name(const Name* except) const {
  const auto found =
      std::ranges::find_if(names_, [&](const Name* name) { return name->slot && name != except; });
  return found == names_.end() ? nullptr : *found;
}

void File::require_present() const {
  if (!version_ && !draft_)
    fail(ErrorKind::stale, "{} has been removed or replaced", setting_->title());
}

Folder& File::folder() {
  require_present();
  const std::scoped_lock lock(folders_mutex_);
  if (!is_directory()) fail(ErrorKind::not_directory, "{} is not a directory", setting_->title());
  if (!folder_) folder_ = std::make_unique<Folder>(*this, version_->directory());
  return *folder_;
}

Folder& File::record_folder() {
  const std::scoped_lock lock(folders_mutex_);
  if (!record_folder_) record_folder_ = std::make_unique<Folder>(*this);
  return *record_folder_;
}

std::shared_ptr<File> File::beside() {
  const std::scoped_lock lock(folders_mutex_);
  if (!has_looked_beside_ && version_) bind_beside(version_->open_beside());
  return beside_;
}

void File::bind_beside(std::shared_ptr<Directory> directory) {
  has_looked_beside_ = true;
  if (!directory) {
    if (const auto gone = std::exchange(beside_, nullptr)) {
      gone->empty_folders();
      gone->set_version(nullptr);
    }
    return;
  }
  auto setting = std::make_shared<Setting>(*setting_);
  setting->path += beside_suffix;
  setting->directory_date = version_->date().value_or(setting->directory_date);
  setting->beside =
      version_->may_hold_archive() ? Setting::Beside::archive : Setting::Beside::system;
  ++setting->archive_depth;
  const auto slot =
      std::make_shared<Slot>(Slot{.entry = std::make_shared<DirectoryEntry>(std::move(directory))});
  if (!beside_) beside_ = std::make_shared<File>(derive_inode(id_, beside_suffix), setting);
  beside_->set_setting(setting);
  beside_->set_version(std::make_shared<Version>(setting, slot));
  beside_->rebind_folders();
}

void File::set_version(std::shared_ptr<Version> version) {
  has_looked_beside_ = beside_ != nullptr;
  version_ = std::move(version);
  if (draft_) draft_->move_to(version_);
}

void File::touch(std::optional<timespec> time) {
  clock_gettime(CLOCK_REALTIME, &changed_.emplace());
  touched_ = time.value_or(*changed_);
}

void File::rebind_folders() {
  if (folder_) is_directory() ? folder_->bind(version_->directory()) : folder_->erase_all();
  if (record_folder_) record_folder_->rebind_records();
  if (beside_) bind_beside(version_ ? version_->open_beside() : nullptr);
}

void File::forget_deleted_records() {
  if (record_folder_) record_folder_->records()->forget_deleted();
}

void File::empty_folders() {
  for (Folder* folder : {folder_.get(), record_folder_.get()}) {
    if (folder != nullptr) folder->erase_all();
  }
  bind_beside(nullptr);
}

}  // namespace legacyfs
