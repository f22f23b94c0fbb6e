#include "devices/image/spool.h"

namespace legacyfs {

constexpr size_t most_in_memory = 64 << 10;

size_t Spool::read_some(uint64_t offset, ByteSpan out) const {
  if (offset >= size_) return 0;
  out = out.first(std::min<uint64_t>(out.size(), size_ - offset));
  const uint64_t in_file = size_ - tail_.size();
  const size_t done =
      offset < in_file
          ? file_->read(offset, out.first(std::min<uint64_t>(out.size(), in_file - offset)))
          : 0;
  if (done < out.size())
    std::memcpy(out.data() + done,
                slice(tail_, {offset + done - in_file, out.size() - done}).data(),
                out.size() - done);
  return out.size();
}

void Spool::write(uint64_t offset, ByteView bytes) {
  if (bytes.empty()) return;
  const uint64_t in_file = size_ - tail_.size();
  const uint64_t end = std::max(size_, offset + bytes.size());
  if (offset >= in_file && end - in_file <= most_in_memory) {
    tail_.resize(end - in_file);
    std::memcpy(tail_.data() + (offset - in_file), bytes.data(), bytes.size());
  } else {
    spill();
    file_->write(offset, bytes);
  }
  size_ = end;
}

void Spool::resize(uint64_t size) {
  if (!file_ && size <= most_in_memory) {
    tail_.resize(size);
  } else {
    spill();
    file_->resize(size);
  }
  size_ = size;
}

void Spool::spill() {
  if (!file_) file_ = real_host().create_temporary();
  file_->write(size_ - tail_.size(), tail_);
  tail_.clear();
}

}  // namespace legacyfs
