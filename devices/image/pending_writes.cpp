#include "devices/image/pending_writes.h"

namespace legacyfs {

void PendingWrites::add(uint64_t offset, ByteView bytes) {
  while (!bytes.empty()) {
    const auto next = runs_.upper_bound(offset);
    const bool joins =
        next != runs_.begin() && std::prev(next)->first + std::prev(next)->second.size() >= offset;
    auto& [start, run] =
        *(joins ? std::prev(next) : runs_.try_emplace(next, offset, std::move(spare_)));
    const size_t count =
        next == runs_.end() ? bytes.size() : std::min<uint64_t>(bytes.size(), next->first - offset);
    const size_t overwritten = std::min<uint64_t>(count, start + run.size() - offset);
    if (overwritten > 0)
      std::memcpy(run.span().data() + (offset - start), bytes.data(), overwritten);
    run.append(bytes.subspan(overwritten, count - overwritten));
    bytes_ += count - overwritten;
    offset += count;
    bytes = bytes.subspan(count);
  }
}

void PendingWrites::overlay(uint64_t offset, ByteSpan out) const {
  auto next = runs_.upper_bound(offset);
  if (next != runs_.begin()) --next;
  for (; next != runs_.end() && next->first < offset + out.size(); ++next) {
    const auto& [start, run] = *next;
    const uint64_t begin = std::max(offset, start);
    const uint64_t end = std::min(offset + out.size(), start + run.size());
    if (begin < end)
      std::memcpy(out.data() + (begin - offset), run.view().data() + (begin - start), end - begin);
  }
}

void PendingWrites::cut_to(uint64_t size) {
  runs_.erase(runs_.lower_bound(size), runs_.end());
  if (!runs_.empty()) runs_.rbegin()->second.shrink_to(size - runs_.rbegin()->first);
}

void PendingWrites::clear() {
  for (auto& [offset, run] : runs_) {
    if (run.capacity() > spare_.capacity()) spare_ = std::move(run);
  }
  spare_.clear();
  runs_.clear();
  bytes_ = 0;
}

}  // namespace legacyfs
