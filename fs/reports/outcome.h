#pragma once

#include <functional>
#include <string>
#include <vector>

#include "devices/base/error.h"

namespace legacyfs {

// How a run over many files went. A problem with one file does not stop the others.
struct Outcome {
  uint64_t files = 0;
  uint64_t bytes = 0;
  std::vector<Error> problems;

  // What cannot be read, for whatever cause in the medium, counts as damage.
  void add_problem(const Error& error) {
    problems.emplace_back(error.is_in_medium() ? ErrorKind::damaged : error.kind(), error.what());
  }
};

// `share` runs from 0 to 1.
using ProgressSink = std::function<void(double share, const Outcome& so_far)>;

}  // namespace legacyfs
