#pragma once

#include <chrono>

#include "fs/backup/outcome.h"

namespace legacyfs::cli {

// One line on standard error, if that is a terminal. It is wiped when the bar goes.
class ProgressBar {
 public:
  ~ProgressBar() { wipe(); }

  void show(double share, const Outcome& so_far);
  void wipe();

 private:
  std::chrono::steady_clock::time_point next_time_;
  bool is_shown_ = false;
};

}  // namespace legacyfs::cli
