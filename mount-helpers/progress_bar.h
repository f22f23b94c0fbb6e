#pragma once

#include <chrono>

#include "fs/reports/outcome.h"

namespace legacyfs::cli {

// One line on standard error, if that is a terminal. It is wiped when the bar goes.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar() { wipe(); }

  bool is_on_terminal() const { return is_terminal_; }
  // `share` runs from 0 to 1.
  void show(double share, std::string_view caption);
  void show(double share, const Outcome& so_far);
  // It must not outlive the bar.
  ProgressSink sink();
  void wipe();

 private:
  bool is_due() const { return is_terminal_ && std::chrono::steady_clock::now() >= next_time_; }

  bool is_terminal_;
  std::chrono::steady_clock::time_point next_time_;
  bool is_shown_ = false;
};

}  // namespace legacyfs::cli
