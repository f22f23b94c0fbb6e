#pragma once

#include <cstdint>

#include "fs/tree/slot.h"

// What /proc says of the programs that use a mount.
namespace legacyfs::fuse {

// The kernel names the thread that sent a request, and 0 for one in another namespace.
Process process_of_thread(int thread);

// How many descriptors `process` has that write to a file with that inode number. 0 if we may not
// look.
size_t count_writing_descriptors(Process process, uint64_t inode);

// Whether any process that we may look at has such a descriptor.
bool is_held_open(uint64_t inode);

}  // namespace legacyfs::fuse
