#include "mount-helpers/progress_bar.h"

#include <unistd.h>

#include <algorithm>

#include "devices/base/log.h"
#include "devices/base/strings.h"

namespace legacyfs::cli {

ProgressBar::ProgressBar() : is_terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressBar::show(double share, std::string_view caption) {
  constexpr size_t width = 30;
  if (!is_due()) return;
  next_time_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  share = std::clamp(share, 0.0, 1.0);
  fmt::print(stderr, "\r[{:<{}}] {:3.0f}%  {}\x1B[K",
             std::string(static_cast<size_t>(share * width), '#'), width, 100 * share, caption);
  if (!std::exchange(is_shown_, true)) log::set_wiping(/*wipes=*/true);
}

void ProgressBar::show(double share, const Outcome& so_far) {
  if (is_due())
    show(share, fmt::format("{}, {} MiB", counted(so_far.files, "file"), so_far.bytes >> 20));
}

ProgressSink ProgressBar::sink() {
  return [this](double share, const Outcome& so_far) { show(share, so_far); };
}

void ProgressBar::wipe() {
  if (!std::exchange(is_shown_, false)) return;
  std::fputs("\r\x1B[K", stderr);
  log::set_wiping(/*wipes=*/false);
}

}  // namespace legacyfs::cli
