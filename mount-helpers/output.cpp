#include "mount-helpers/output.h"

#include <cstdio>

#include "devices/base/error.h"

namespace legacyfs::cli {

void print(ByteView bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size()) {
    fail_with_errno("write", "the output");
  }
}

void flush_output() {
  if (std::fflush(stdout) != 0) fail_with_errno("write", "the output");
}

}  // namespace legacyfs::cli
