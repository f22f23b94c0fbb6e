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

struct ExitMeaning {
  ExitCode code;
  std::string_view in_short;
  std::string_view in_full;
};

constexpr ExitMeaning exit_meanings[] = {
    {ExitCode::success, "success", "Success."},
    {ExitCode::damaged, "damage", "The image or the overlay is damaged."},
    {ExitCode::usage, "wrong usage", "A wrong command, option or rule."},
    {ExitCode::unsupported, "not recognised", "Not a recognised or supported volume."},
    {ExitCode::io, "host failure", "The host failed: I/O, permission or FUSE."},
    {ExitCode::not_found, "no such file", "No such file in the image."},
    {ExitCode::refused, "refused", "A change was refused or left unsaved."},
};

ExitCode exit_code_for(ErrorKind kind);

// Runs `work`; if it throws, logs the error with its advice, and returns the code for it.
ExitCode report_failure(const std::function<ExitCode()>& work);

}  // namespace legacyfs::cli
