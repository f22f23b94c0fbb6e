#include "fs/write/staging.h"

namespace legacyfs {

size_t Staging::read_some(uint64_t offset, ByteSpan out) const {
  size_t done = 0;
  while (done < out.size() && offset + done < base_size_) {
    const Slices base = read_base_(
        offset + done, std::min<uint64_t>(out.size() - done, base_size_ - offset - done));
    if (base.views.empty()) fail(ErrorKind::io, "the file has changed under its writer");
    for (const ByteView bytes : base.views)
      done = std::ranges::copy(bytes, out.begin() + done).out - out.begin();
  }
  return done == out.size() ? done
                            : done + own_.read_some(offset + done - base_size_, out.subspan(done));
}

Slices Staging::slices(uint64_t offset, size_t size) const {
  auto bytes = std::make_shared<Buffer>();
  bytes->grow(read_some(offset, {bytes->room_for(size), size}));
  Slices result;
  result.add(std::move(bytes), 0, size);
  return result;
}

void Staging::touch(uint64_t offset) {
  if (offset < base_size_) leave_medium();
  if (offset < checked_size || offset < saved_size) checker.reset();
  if (offset < saved_size) saved_size = 0;
  is_dirty = true;
  was_reported = false;
}

void Staging::write(uint64_t offset, ByteView bytes) {
  touch(offset);
  own_.write(offset - base_size_, bytes);
  has_new_data = true;
}

void Staging::resize(uint64_t size) {
  if (size == this->size() && size > 0) return;
  if (size < base_size_) {
    base_size_ = size;
    own_.resize(0);
  }
  touch(size);
  own_.resize(size - base_size_);
  has_new_data = size > 0;
}

void Staging::leave_medium() {
  if (base_size_ == 0) return;
  Spool whole;
  Bytes piece(1 << 20);
  while (whole.size() < size()) whole.append(slice(piece, {0, read_some(whole.size(), piece)}));
  own_ = std::move(whole);
  base_size_ = 0;
}

}  // namespace legacyfs
