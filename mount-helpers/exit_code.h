#pragma once

#include <functional>

#include "devices/base/error.h"

namespace legacyfs::cli {

enum class ExitCode {
  success = 0,
  damaged = 1,
  usage = 2,
  unsupported = 3,
  io = 4,
  not_found = 5,
  refused = 6,
};

extern const char* const exit_code_help;

ExitCode exit_code_for(ErrorKind kind);

// Runs `work`; if it throws, logs the error and returns the code for it.
ExitCode report_failure(const std::function<ExitCode()>& work);

}  // namespace legacyfs::cli
