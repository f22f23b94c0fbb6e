#include "mount-helpers/progress_bar.h"

#include <unistd.h>

#include <algorithm>

namespace legacyfs::cli {

void ProgressBar::show(double share, const Outcome& so_far) {
  constexpr size_t width = 30;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_time_) return;
  next_time_ = now + std::chrono::milliseconds(100);
  if (isatty(STDERR_FILENO) == 0) return;
  share = std::clamp(share, 0.0, 1.0);
  fmt::print(stderr, "\r[{:<{}}] {:3.0f}%  {} files, {} MiB",
             std::string(static_cast<size_t>(share * width), '#'), width, 100 * share, so_far.files,
             so_far.bytes >> 20);
  is_shown_ = true;
}

void ProgressBar::wipe() {
  if (std::exchange(is_shown_, false)) std::fputs("\r\x1B[K", stderr);
}

}  // namespace legacyfs::cli
