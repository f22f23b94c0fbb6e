#include "mount-helpers/daemon.h"

#include <fcntl.h>
#include <sys/wait.h>

#include <array>
#include <cstdlib>
#include <tuple>

#include "devices/base/file_descriptor.h"

namespace legacyfs::cli {
namespace {

// A caller that reads our output must see its end, and no directory may stay busy.
void leave_terminal() {
  const FileDescriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nothing.get(), standard);
  setsid();
  std::ignore = chdir("/");
}

}  // namespace

ExitCode run_as_daemon(const std::function<ExitCode(const Detach&)>& work) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_with_errno("make", "a pipe");
  const FileDescriptor listening(ends[0]);
  FileDescriptor telling(ends[1]);
  const pid_t child = fork();
  if (child < 0) fail_with_errno("start", "the daemon");

  char ready = 0;
  if (child == 0) {
    const Detach detach = [&] {
      leave_terminal();
      std::ignore = write(telling.get(), &ready, 1);
    };
    std::exit(static_cast<int>(report_failure([&] { return work(detach); })));
  }

  telling = FileDescriptor();
  if (read(listening.get(), &ready, 1) == 1) return ExitCode::success;
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFEXITED(status) && WEXITSTATUS(status) != 0)
    return static_cast<ExitCode>(WEXITSTATUS(status));
  fail(ErrorKind::io, "the daemon ended before the mount was ready");
}

}  // namespace legacyfs::cli
