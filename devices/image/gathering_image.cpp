#include "devices/image/gathering_image.h"

namespace legacyfs {

size_t GatheringImage::read_some(uint64_t offset, ByteSpan out) const {
  if (pending_end_ == 0) return image_->read_some(offset, out);
  out = out.first(std::min<uint64_t>(out.size(), size() - std::min(offset, size())));
  std::ranges::fill(out.subspan(image_->read_some(offset, out)), 0);
  pending_.overlay(offset, out);
  return out.size();
}

void GatheringImage::write(uint64_t offset, ByteView bytes) {
  constexpr size_t most_gathered = 32 << 20;
  pending_.add(offset, bytes);
  pending_end_ = std::max(pending_end_, offset + bytes.size());
  if (pending_.bytes() >= most_gathered) flush();
}

void GatheringImage::flush() {
  for (const auto& [offset, run] : pending_.runs()) image_->write(offset, run.view());
  discard();
}

void GatheringImage::discard() {
  pending_ = {};
  pending_end_ = 0;
}

}  // namespace legacyfs
