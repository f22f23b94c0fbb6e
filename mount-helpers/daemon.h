#pragma once

#include <functional>

#include "mount-helpers/exit_code.h"

namespace legacyfs::cli {

using Detach = std::function<void()>;

// Runs `work` in a child process, which keeps the terminal until it calls the function it is given.
// The parent returns then with success, or with the child's code if it ends first.
ExitCode run_as_daemon(const std::function<ExitCode(const Detach&)>& work);

}  // namespace legacyfs::cli
