#pragma once

#include "mount-helpers/arguments.h"
#include "mount-helpers/exit_code.h"

// One function for each command. They throw Error.
namespace legacyfs::cli {

ExitCode mount(const Arguments& arguments);
ExitCode unmount(const Arguments& arguments);
ExitCode info(const Arguments& arguments);
ExitCode ls(const Arguments& arguments);
ExitCode cat(const Arguments& arguments);
ExitCode check(const Arguments& arguments);
ExitCode put(const Arguments& arguments);
ExitCode rm(const Arguments& arguments);
ExitCode mv(const Arguments& arguments);
ExitCode mkdir(const Arguments& arguments);
ExitCode diff(const Arguments& arguments);
ExitCode commit(const Arguments& arguments);
ExitCode create(const Arguments& arguments);
ExitCode extract(const Arguments& arguments);
ExitCode restore(const Arguments& arguments);
ExitCode layout(const Arguments& arguments);
ExitCode export_fields(const Arguments& arguments);
ExitCode formats(const Arguments& arguments);
ExitCode help(const Arguments& arguments);
ExitCode complete(const Arguments& arguments);

// legacyfs as mount(8) and mount.fuse3 call it: IMAGE DIR [-sfnv] [-o OPTIONS].
ExitCode mount_helper(std::span<const std::string> words);

}  // namespace legacyfs::cli
