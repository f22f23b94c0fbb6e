#pragma once

#include "tests/support/opened.h"

namespace legacyfs::test {

// Makes one change to `image` again and again: failing each of its steps in turn, crashing at each,
// and crashing during the recovery from each. Throws unless the volume is then sound, and as it
// was before the change or after it. Returns the number of steps.
size_t try_all_faults(const Bytes& image, const std::string& options,
                      const std::function<void(Opened&)>& change);
// The same for several files, which `make_host` lays out afresh each time.
size_t try_all_faults(const std::function<MemoryHost()>& make_host, const std::string& options,
                      const std::function<void(Opened&)>& change);

}  // namespace legacyfs::test
