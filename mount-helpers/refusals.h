#pragma once

#include <deque>
#include <mutex>
#include <span>
#include <string>
#include <vector>

namespace legacyfs::cli {

// Why a mount refused changes. A program hears only an errno, so `unmount` repeats the reasons.
// Thread-safe.
class Refusals {
 public:
  void add(const std::string& reason);
  // The latest, and then `unsaved`. Those that `unsaved` has too are left out.
  std::vector<std::string> lines_with(std::span<const std::string> unsaved);

 private:
  std::mutex mutex_;
  std::deque<std::string> reasons_;
  size_t dropped_ = 0;
};

}  // namespace legacyfs::cli
