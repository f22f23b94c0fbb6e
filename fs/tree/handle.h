#pragma once

#include "fs/tree/file.h"

namespace legacyfs {

// One opening of a file in a tree that can change. While it lives, the file keeps its records even
// if it loses its names.
class Handle {
 public:
  // Throws for a file that is gone.
  Handle(std::shared_ptr<File> file, TreeView tree_view, Process opener = 0);
  ~Handle() { --file_->handles_; }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  uint64_t id() const { return id_; }
  File& file() const { return *file_; }
  TreeView tree_view() const { return tree_view_; }
  Process opener() const { return opener_; }
  // A writer reads back its own bytes, even once a commit has made clean records of them. Null if
  // it reads what all others do.
  const Draft* own_draft() const {
    return draft && draft == file_->draft() ? draft.get() : nullptr;
  }

  // Of a writer: the draft that it last joined. That may have failed, or have been superseded by a
  // change in another view.
  std::shared_ptr<Draft> draft;
  std::atomic<bool> has_written = false;
  bool was_closed = true;  // by someone, since it last wrote

 private:
  uint64_t id_;
  std::shared_ptr<File> file_;
  TreeView tree_view_;
  Process opener_;
};

}  // namespace legacyfs
