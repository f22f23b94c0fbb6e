#pragma once

#include <memory>
#include <string>

#include "devices/base/error.h"

namespace legacyfs::cobol {

// Where something stands in the source.
struct Place {
  size_t line = 0;
  std::shared_ptr<const std::string> file;  // null unless COPY brought it in

  std::string text() const {
    return file ? fmt::format("line {} of {}", line, *file) : fmt::format("line {}", line);
  }
};

[[noreturn]] inline void reject(const Place& place, std::string_view cause) {
  fail(ErrorKind::usage, "{}: {}", place.text(), cause);
}

}  // namespace legacyfs::cobol
