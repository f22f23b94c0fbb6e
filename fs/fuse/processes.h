#pragma once

#include <cstdint>

#include "fs/tree/slot.h"

// What /proc says of the programs that use a mount.
namespace legacyfs::fuse {

// The kernel names the thread that sent a request, and 0 for one in another namespace.
Process process_of_thread(int thread);

// Whether any process that we may look at has a file with that inode number open.
bool is_held_open(uint64_t inode);

}  // namespace legacyfs::fuse
