#pragma once

#include <set>

#include "fs/tree/handle.h"
#include "fs/write/committer.h"
#include "fs/write/rescue.h"

namespace legacyfs {

// What programs do to a writable tree, event by event; docs/architecture.md has the table. Where
// other threads use the tree, each call needs `lock`.
class Editor {
 public:
  // How a file is created tells what its creator is going to do.
  enum class Creation {
    plain,      // as by a shell
    exclusive,  // as by cp, tar and rsync, which send attributes after the data
    scratch,    // as by mkstemp
  };
  enum class Opening { keeps_content, truncates };
  enum class Closing {
    last_by_opener,
    other,  // by a child that inherited the descriptor, or of a duplicate: `{ a; b >&2; c; } >file`
  };
  enum class Replacing { allowed, refused };
  enum class Ending {
    unmounted,    // every file has been closed, though some releases may never have come
    interrupted,  // by a signal or a broken session: writers may be anywhere
  };

  Editor(VolumeTree& tree, Rescue& rescue)
      : tree_(tree), rescue_(&rescue), committer_(tree, lock_) {}
  // For a command, which hears every refusal and still has its sources: nothing is rescued.
  explicit Editor(VolumeTree& tree) : tree_(tree), committer_(tree, lock_) {}

  TreeLock& lock() { return lock_; }

  // Content.
  std::shared_ptr<Handle> open(Node& node, Opening opening, Process opener);
  // Without an offset it appends. A refusal abandons the whole change.
  void write(Handle& handle, std::optional<uint64_t> offset, ByteView bytes);
  void resize(Handle& handle, uint64_t size);
  void flush(Handle& handle, Closing closing);
  void sync(Handle& handle);
  // After the last close. No one hears of a failure now.
  void release(Handle& handle);
  // Of a file that the caller has not opened.
  void truncate(Node& node, uint64_t size);

  // Attributes.
  void set_modified(Node& node, timespec time);
  void set_attribute(Node& node, const std::string& name, const std::string& value);

  // Names. What makes one returns it as a lookup finds it: %41 is stored as A.
  std::string create(Node& directory, const std::string& name, Creation creation, Process process);
  std::string make_directory(Node& directory, const std::string& name,
                             const Attributes& attributes = {});
  void remove(Node& directory, const std::string& name, NodeType type, Process process);
  // As `remove` for each, but a tape is moved only once. None of the files may be open.
  void remove_all(Node& directory, std::span<const std::string> names);
  void rename(Node& directory, const std::string& name, Node& new_directory,
              const std::string& new_name, Replacing replacing, Process process);
  void link(Node& node, Node& directory, const std::string& name,
            const Attributes& attributes = {});

  // Calls `change` with the index of each of `names`: first for the files that exist, from the last
  // to the first, so that none of them has moved yet; then for the others, in order. After a
  // failure the editor is not to be used.
  void for_each_backwards(Node& directory, std::span<const std::string> names,
                          const std::function<void(size_t index)>& change);

  // Commits or rescues all that is left, and returns a line for each thing that the medium lacks.
  std::vector<std::string> finish(Ending ending);

 private:
  // A node without a file, or without a folder, throws ErrorKind::read_only.
  static std::shared_ptr<File> file_of(Node& node);
  static Folder& folder_of(Node& node);
  // The name under which a file's own commits are stored. Null while its bytes only wait: under a
  // temporary name, or without any.
  static Name* committing_name(const File& file);
  static Error refusal(const File& file, const Error& cause);

  void join_draft(Handle& handle, Opening opening);
  void change_draft(Handle& handle, std::optional<uint64_t> offset,
                    const std::function<void(Draft&)>& change);
  void require_room_up_to(const File& file, uint64_t size);
  void commit(File& file);
  void save_with_half_a_format(Name& name);
  void commit_or_rescue(File& file);
  void end_draft(File& file, const Error& cause);
  void forget_if_settled(File& file);

  void shape_new_library(Folder& folder, const Attributes& attributes);
  void reformat(File& file, TreeView tree_view, const Attributes& attributes);

  void erase(Name& name, Process process);
  void move(Name& source, Folder& folder, const std::string& new_name, Process process);
  void move_to_temporary(Name& source, Folder& folder, const std::string& new_name,
                         Process process);
  void move_to_lasting(Name& source, Folder& folder, const std::string& new_name, Process process);
  void move_directory(Name& source, Folder& folder, const std::string& new_name, Process process);
  File& add_directory(Folder& folder, const std::string& name, const Attributes& attributes);

  // Each rescue returns a clause that says where the content is now.
  std::string rescue_draft(const File& file);
  std::string rescue_version(const File& file);
  std::string rescue(const File& file, std::string_view subject, const ByteSource& bytes);
  void report_unsaved(std::string message);
  // Rescues the draft, and reports `cause` with where the bytes are.
  void report_failed_draft(const File& file, const Error& cause);
  void finish_temporary(Name& name);

  VolumeTree& tree_;
  Rescue* rescue_ = nullptr;
  TreeLock lock_;
  Committer committer_;
  std::set<std::shared_ptr<File>> unsettled_;  // with a draft or a temporary name
  std::vector<std::string> unsaved_;
};

}  // namespace legacyfs
