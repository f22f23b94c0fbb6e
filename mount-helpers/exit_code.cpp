#include "mount-helpers/exit_code.h"

#include "devices/base/log.h"

namespace legacyfs::cli {

ExitCode exit_code_for(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::damaged: return ExitCode::damaged;
    case ErrorKind::unsupported: return ExitCode::unsupported;
    case ErrorKind::io: return ExitCode::io;
    case ErrorKind::usage: return ExitCode::usage;
    case ErrorKind::not_found:
    case ErrorKind::not_directory:
    case ErrorKind::is_directory: return ExitCode::not_found;
    default: return ExitCode::refused;
  }
}

ExitCode report_failure(const std::function<ExitCode()>& work) {
  try {
    return work();
  } catch (const Error& error) {
    log::error(error.what());
    if (!error.advice().empty())
      std::fputs((log::printable(error.advice()) + "\n").c_str(), stderr);
    return exit_code_for(error.kind());
  } catch (const std::exception& error) {
    log::error(error.what());
    return ExitCode::io;
  }
}

}  // namespace legacyfs::cli
