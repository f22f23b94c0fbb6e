#include "fs/tree/draft.h"

namespace legacyfs {

Draft::Draft(TreeView tree_view, std::shared_ptr<Version> base, View view)
    : tree_view_(tree_view),
      state_(Saved()),
      base_(std::move(base)),
      base_view_(base_->resolve(view)) {
  const ContentSummary& summary = base_->content(base_view_)->summary();
  if (summary.first_damage)
    fail(ErrorKind::not_permitted, "it is damaged, so it can only be replaced whole");
  kept_size_ = base_size_ = summary.size;
}

size_t Draft::read_some(uint64_t offset, ByteSpan out) const {
  size_t done = 0;
  while (done < out.size() && offset + done < base_size_) {
    const size_t wanted = std::min<uint64_t>(out.size() - done, base_size_ - offset - done);
    const Slices base = base_ ? base_->content(base_view_)->read(offset + done, wanted) : Slices();
    if (base.views.empty()) fail(ErrorKind::io, "the file has changed under its writer");
    for (const ByteView bytes : base.views)
      done = std::ranges::copy(bytes, out.begin() + done).out - out.begin();
  }
  return done == out.size() ? done
                            : done + own_.read_some(offset + done - base_size_, out.subspan(done));
}

Slices Draft::slices(uint64_t offset, size_t size) const {
  auto bytes = std::make_shared<Buffer>();
  bytes->grow(read_some(offset, {bytes->room_for(size), size}));
  Slices result;
  result.add(std::move(bytes), 0, size);
  return result;
}

void Draft::stream_from(uint64_t offset, const ByteSink& sink) const {
  Bytes piece(std::min<uint64_t>(size(), 128 << 10));
  for (; offset < size(); offset += piece.size()) sink(slice(piece, {0, read_some(offset, piece)}));
}

void Draft::prepare_change_at(uint64_t offset) {
  if (offset < base_size_) leave_base();
  if (check && offset < check->end) check.reset();
  if (offset < kept_size_) kept_size_ = 0;
  date.reset();
}

void Draft::write(uint64_t offset, ByteView bytes) {
  prepare_change_at(offset);
  own_.write(offset - base_size_, bytes);
  state_ = Dirty();
}

void Draft::resize(uint64_t size) {
  if (size == this->size() && size > 0) return;
  if (size < base_size_) {
    own_.resize(0);
    base_size_ = size;
  }
  prepare_change_at(size);
  own_.resize(size - base_size_);
  state_ = size > 0 ? State(Dirty()) : Emptied();
}

void Draft::mark_saved(uint64_t kept_size) {
  state_ = Saved();
  authors_.clear();
  kept_size_ = kept_size;
  attributes.clear();
  date.reset();
  check.reset();
  awaits_attributes = false;
}

void Draft::mark_failed(const Error& cause) {
  state_ = Failed{cause};
  move_to(nullptr);
  kept_size_ = base_size_ = 0;
  own_ = {};
  check.reset();
}

void Draft::leave_base() {
  if (base_size_ > 0) {
    Spool whole;
    stream_from(0, [&](ByteView piece) { whole.append(piece); });
    own_ = std::move(whole);
  }
  if (kept_size_ > 0) check.reset();
  kept_size_ = base_size_ = 0;
  move_to(nullptr);
}

void Draft::move_to(std::shared_ptr<Version> base) { base_ = std::move(base); }

}  // namespace legacyfs
