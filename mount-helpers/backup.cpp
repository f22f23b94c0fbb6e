#include <filesystem>
#include <set>

#include "devices/base/log.h"
#include "fs/backup/extract.h"
#include "fs/backup/restore.h"
#include "fs/reports/json_text.h"
#include "fs/tree/collection.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"
#include "mount-helpers/progress_bar.h"

namespace legacyfs::cli {
namespace {

ExitCode report(const Arguments& arguments, const std::string& image, const Outcome& outcome) {
  ExitCode code = ExitCode::success;
  std::vector<std::string> problems;
  for (const Error& problem : outcome.problems) {
    code = std::max(code, exit_code_for(problem.kind()));
    log::error(problems.emplace_back(problem.what()));
  }
  if (arguments.json) {
    print(to_json_text({{"version", 1},
                        {"image", image},
                        {"files", outcome.files},
                        {"bytes", outcome.bytes},
                        {"problems", problems}}));
  } else {
    print(fmt::format("{}: {} files, {} bytes{}\n", log::printable(image), outcome.files,
                      outcome.bytes,
                      problems.empty() ? "" : fmt::format(", {} problems", problems.size())));
  }
  return code;
}

// An image that does not open is damage to the collection, and the others go on.
Outcome extract_collection(const Arguments& arguments, const Options& options, ProgressBar& bar) {
  const std::string& shelf = arguments.images.front();
  const std::string target =
      std::filesystem::weakly_canonical(std::filesystem::absolute(arguments.directory));
  if ((target + "/").starts_with(std::filesystem::canonical(shelf).string() + "/"))
    fail(ErrorKind::usage, "{} is inside the collection", arguments.directory);
  const std::vector<ShelvedVolume> images = list_volumes(shelf, options);
  std::set<std::string> whole;
  Outcome total;
  for (size_t i = 0; i < images.size(); ++i) {
    try {
      Outcome own = extract_volume(
          images[i].images, options, {arguments.directory, images[i].name, arguments.members},
          [&](double share, const Outcome& so_far) {
            bar.show((static_cast<double>(i) + share) / static_cast<double>(images.size()),
                     {total.files + so_far.files, total.bytes + so_far.bytes});
          });
      if (own.problems.empty()) whole.insert(images[i].name);
      // What a reel lacks has been written with its set.
      if (whole.contains(images[i].set))
        std::erase_if(own.problems, [](const Error& error) { return error.is_in_medium(); });
      total.files += own.files;
      total.bytes += own.bytes;
      total.problems.insert(total.problems.end(), own.problems.begin(), own.problems.end());
    } catch (const Error& error) {
      total.add_problem(error);
    }
  }
  return total;
}
}  // namespace

ExitCode extract(const Arguments& arguments) {
  Options options = arguments.options();
  options.set(option::ro, "");
  ProgressBar bar;
  const Outcome outcome =
      is_collection(arguments.images)
          ? extract_collection(arguments, options, bar)
          : extract_volume(arguments.images, options, {arguments.directory, "", arguments.members},
                           bar.sink());
  bar.wipe();
  return report(arguments, arguments.images.front(), outcome);
}

ExitCode restore(const Arguments& arguments) {
  const RestoreTarget target{arguments.images.front(),
                             arguments.force,
                             arguments.format,
                             {arguments.serial, arguments.device, arguments.cylinders}};
  ProgressBar bar;
  const Outcome outcome =
      restore_volume(arguments.directory, target, arguments.options(), bar.sink());
  bar.wipe();
  return report(arguments, target.path, outcome);
}

}  // namespace legacyfs::cli
