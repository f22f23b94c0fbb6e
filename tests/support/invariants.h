#pragma once

#include "tests/support/memory_host.h"

// What must hold for any image, however damaged. An Error that names a fault is expected; these
// throw std::logic_error where they find anything else.
namespace legacyfs::test {

// Does with the image what the commands and a mount would. A file that reads without error has the
// size that stat gave, and no name is unsafe.
void read_everything(const Bytes& image, const std::string& options);
void read_everything(MemoryHost host, const std::string& options);

// Adds, replaces and removes a file, each on a fresh copy. A refusal leaves every byte as it was,
// and after a change the other files read as they did.
void change_files(const Bytes& image, const std::string& options);

// `cut` is the start of `whole`. If a file is missing or short in it, `check` says something.
void require_loud_cut(const Bytes& whole, const Bytes& cut, const std::string& options);

}  // namespace legacyfs::test
