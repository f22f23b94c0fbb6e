// The commands that change a volume without a mount.
#include "fs/write/batch.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/progress_bar.h"

namespace legacyfs::cli {
namespace {

ExitCode run_batch(const Arguments& arguments,
                   const std::function<void(Batch&, ProgressBar&)>& changes) {
  Batch batch(arguments.images.front(), arguments.options());
  batch.tree().warn_of_flaws();
  ProgressBar bar;
  try {
    changes(batch, bar);
  } catch (const Error& error) {
    throw error.with_advice("Nothing was changed.");
  }
  batch.apply([&](double share) { bar.show(share, "writing"); });
  return ExitCode::success;
}

Depth depth_of(const Arguments& arguments) {
  return arguments.recursive ? Depth::recursive : Depth::files_only;
}

std::span<const std::string> all_but_last(std::span<const std::string> paths) {
  return paths.first(paths.size() - 1);
}

}  // namespace

ExitCode put(const Arguments& arguments) {
  return run_batch(arguments, [&](Batch& batch, ProgressBar& bar) {
    batch.put(find_sources(all_but_last(arguments.paths), depth_of(arguments)),
              arguments.paths.back(), bar.sink());
  });
}

ExitCode rm(const Arguments& arguments) {
  return run_batch(arguments, [&](Batch& batch, ProgressBar&) {
    batch.remove(arguments.paths, depth_of(arguments));
  });
}

ExitCode mv(const Arguments& arguments) {
  return run_batch(arguments, [&](Batch& batch, ProgressBar&) {
    batch.move(all_but_last(arguments.paths), arguments.paths.back());
  });
}

ExitCode mkdir(const Arguments& arguments) {
  return run_batch(arguments, [&](Batch& batch, ProgressBar&) {
    for (const std::string& path : arguments.paths) batch.make_directory(path);
  });
}

}  // namespace legacyfs::cli
