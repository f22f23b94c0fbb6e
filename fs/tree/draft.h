#pragma once

#include <set>
#include <variant>

#include "devices/image/spool.h"
#include "fs/tree/version.h"
#include "fs/views/parser.h"

namespace legacyfs {

// The bytes of a file that is being written, in one view, as its writers see them. What they have
// not touched is read from the base version, so that an append copies nothing. Only reading is
// thread-safe.
//
// A draft ends only by a commit, a rescue, or a refusal that its writer heard.
class Draft final : public ImageFile {
 public:
  // New, or cut to nothing. A shell closes such a file once before it writes, so that is no commit.
  struct Emptied {};
  struct Dirty {};
  struct Saved {};
  struct Failed {
    Error cause;
  };
  using State = std::variant<Emptied, Dirty, Saved, Failed>;

  // The parser that has seen the bytes from `kept_size` up to `end` as they came.
  struct Check {
    RecordParser parser;
    uint64_t end;
    std::optional<uint64_t> room;  // for records, on the medium
  };

  // Starts as Emptied.
  explicit Draft(TreeView tree_view) : tree_view_(tree_view) {}
  // Starts as Saved. `view` is what the tree shows `base` in.
  Draft(TreeView tree_view, std::shared_ptr<Version> base, View view);

  TreeView tree_view() const { return tree_view_; }
  // Only while it has no bytes.
  void set_tree_view(TreeView tree_view) {
    tree_view_ = tree_view;
    check.reset();
  }
  // Null in any other state.
  template <typename Wanted>
  const Wanted* in_state() const {
    return std::get_if<Wanted>(&state_);
  }
  bool has_changes() const {
    return in_state<Emptied>() != nullptr || in_state<Dirty>() != nullptr;
  }

  const std::string& path() const override { return own_.path(); }
  uint64_t size() const override { return base_size_ + own_.size(); }
  size_t read_some(uint64_t offset, ByteSpan out) const override;
  Slices slices(uint64_t offset, size_t size) const;
  void stream_from(uint64_t offset, const ByteSink& sink) const;
  // So many of the first bytes are the file's present records, and all of them. 0 if the records
  // must be stored whole.
  uint64_t kept_size() const { return kept_size_; }

  // The handles that have changed it since it was saved. A failure is theirs.
  const std::set<uint64_t>& authors() const { return authors_; }
  void add_author(uint64_t handle) { authors_.insert(handle); }
  void write(uint64_t offset, ByteView bytes) override;
  void resize(uint64_t size) override;
  // After a commit. `kept_size` is the whole size, or 0 if the last record may yet go on.
  void mark_saved(uint64_t kept_size);
  void mark_failed(const Error& cause);

  // Copies what is still read from the base, before that changes. The next commit stores all.
  void leave_base();
  // `base` starts with the same bytes as the present one.
  void move_to(std::shared_ptr<Version> base);

  // The attributes and the date came with the bytes, and go with them into the next commit.
  Attributes attributes;
  std::optional<timespec> date;
  // Its creator may still say what format it is to have, so a misfit is none until the commit.
  bool awaits_attributes = false;

  // A mapping shares the page cache with all readers, so they must see these bytes even once they
  // are saved.
  bool may_be_mapped = false;

  std::optional<Check> check;
  unsigned writers = 0;  // the handles that have joined it

 private:
  void prepare_change_at(uint64_t offset);

  TreeView tree_view_;
  State state_;
  std::set<uint64_t> authors_;
  std::shared_ptr<Version> base_;
  View base_view_ = View::raw;
  uint64_t base_size_ = 0;
  uint64_t kept_size_ = 0;
  Spool own_;  // the bytes after those of the base
};

}  // namespace legacyfs
