// The commands that end a trial: seeing what it changed, and keeping that.
#include "devices/base/log.h"
#include "fs/backup/volume_diff.h"
#include "fs/reports/json_text.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"
#include "mount-helpers/progress_bar.h"

namespace legacyfs::cli {
namespace {

constexpr const char* difference_words[] = {"added", "removed", "changed"};

// Alone, an image is compared with what lies under its overlay, or else under its shadows.
Options options_before(const Arguments& arguments, Options options) {
  const bool is_alone = arguments.images.size() == 1;
  if (is_alone && !options.has(option::overlay) && !options.has(option::shadow))
    fail(ErrorKind::usage, "diff needs a second image, or -o overlay=FILE, or -o shadow=FILE");
  if (is_alone || options.has(option::shadow)) options.set(option::base_alone, "");
  if (!is_alone || !options.has(option::overlay)) options.erase(option::shadow);
  options.erase(option::overlay);
  return options;
}

std::string to_lines(const VolumeDiff& found) {
  std::string text;
  for (const auto& [kind, path, is_directory] : found.differences)
    text += fmt::format("{:<8}{}{}\n", difference_words[static_cast<size_t>(kind)],
                        log::printable(path), is_directory ? "/" : "");
  return text;
}

Json to_json(const VolumeDiff& found) {
  Json report = {{"version", 1}};
  for (const char* word : difference_words) report[word] = Json::array();
  for (const FileDifference& difference : found.differences)
    report[difference_words[static_cast<size_t>(difference.kind)]].push_back(difference.path);
  report["problems"] = Json::array();
  for (const Error& problem : found.outcome.problems) report["problems"].push_back(problem.what());
  return report;
}

}  // namespace

ExitCode diff(const Arguments& arguments) {
  Options options = arguments.options();
  options.set(option::ro, "");
  const VolumeTree before({arguments.images.front()}, options_before(arguments, options));
  const VolumeTree after({arguments.images.back()}, options);
  ProgressBar bar;
  VolumeDiff found = diff_volumes(before, after, bar.sink());
  bar.wipe();
  print(arguments.json ? to_json_text(to_json(found)) : to_lines(found));
  flush_output();
  if (found.differences.empty() && arguments.images.size() == 1 &&
      after.images().has_overlaid_changes())
    log::warning("no file differs; the overlay has only other bytes, such as dates in labels");
  for (const Error& problem : found.outcome.problems) log::error(problem.what());
  return found.outcome.problems.empty() ? ExitCode::success : ExitCode::damaged;
}

ExitCode commit(const Arguments& arguments) {
  const Options options = arguments.options();
  if (!options.has(option::overlay)) fail(ErrorKind::usage, "commit needs -o overlay=FILE");
  if (options.has(option::ro)) fail(ErrorKind::read_only, "-o ro allows no change");
  ProgressBar bar;
  if (!commit_overlay_of(arguments.images.front(), options, real_host(),
                         [&](double share) { bar.show(share, "writing"); }))
    log::warning(options.text(option::overlay) + " had no changes to apply, and is removed");
  return ExitCode::success;
}

}  // namespace legacyfs::cli
