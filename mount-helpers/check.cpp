#include <filesystem>
#include <set>

#include "devices/base/log.h"
#include "fs/backup/comparison.h"
#include "fs/reports/json_text.h"
#include "fs/tree/collection.h"
#include "fs/tree/survey.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"
#include "mount-helpers/progress_bar.h"

namespace legacyfs::cli {
namespace {

// What a reel lacks is no damage if a `sound_set` has it.
Survey survey_images(const std::vector<std::string>& images, const Options& options,
                     const std::string& manifest, const std::string& sound_set = "") {
  VolumeTree tree(images, options);
  std::vector<std::string> mended;
  if (tree.writable() != nullptr) mended = tree.mend();
  Survey survey = survey_tree(tree, ProgressBar().sink());
  survey.mended = std::move(mended);
  if (!sound_set.empty()) {
    survey.problems.clear();
    survey.oddities.push_back("it is checked as a part of " + sound_set);
  }
  if (manifest.empty()) return survey;
  for (const std::string& difference : compare_with_manifest(tree, read_manifest(manifest)))
    survey.problems.push_back(tree.path() + ": " + difference);
  return survey;
}

Json to_json(const std::string& image, const Survey& survey) {
  return {{"version", 1},
          {"image", image},
          {"sound", survey.problems.empty()},
          {"complete", survey.problems.empty() && !survey.may_be_incomplete()},
          {"files", survey.files},
          {"records", survey.records},
          {"problems", survey.problems},
          {"oddities", survey.oddities},
          {"mended", survey.mended}};
}

std::string_view verdict_on(const Survey& survey) {
  if (!survey.problems.empty()) return "damaged";
  return survey.may_be_incomplete() ? "no damage found, but it may be incomplete" : "sound";
}

void print_survey(const std::string& image, const Survey& survey) {
  for (const std::string& flaw : survey.mended) print("mended: " + log::printable(flaw) + "\n");
  for (const std::string& oddity : survey.oddities) print("note: " + log::printable(oddity) + "\n");
  flush_output();
  for (const std::string& problem : survey.problems) log::error(problem);
  print(fmt::format("{}: {} files, {} records: {}\n", log::printable(image), survey.files,
                    survey.records, verdict_on(survey)));
}

Survey survey_shelved(const ShelvedVolume& volume, Options options, const std::string& manifests,
                      bool is_in_sound_set) {
  const auto has_manifest = [&](const std::string& name) {
    std::error_code ignored;
    return std::filesystem::exists(manifests + "/" + name, ignored);
  };
  // A set's manifest stands for those of its reels. Earlier releases wrote only the latter.
  const bool is_set = volume.images.size() > 1;
  const bool is_compared =
      !manifests.empty() &&
      (is_set ? has_manifest(volume.name) : !(is_in_sound_set && has_manifest(volume.set)));
  const std::string manifest = is_compared ? manifests + "/" + volume.name : "";
  if (is_set) options.set(option::ro, "");
  try {
    return survey_images(volume.images, options, manifest, is_in_sound_set ? volume.set : "");
  } catch (const Error& error) {
    return {.problems = {error.what()}};
  }
}

ExitCode check_collection(const Arguments& arguments, const Options& options) {
  const std::string& shelf = arguments.images.front();
  const std::string prefix = folder_prefix(shelf);
  Json reports = Json::array();
  bool is_sound = true;
  std::set<std::string> sound_volumes;
  for (const ShelvedVolume& volume : list_volumes(shelf, options)) {
    const Survey survey =
        survey_shelved(volume, options, arguments.manifest, sound_volumes.contains(volume.set));
    if (survey.problems.empty()) sound_volumes.insert(volume.name);
    is_sound &= survey.problems.empty();
    if (!arguments.json) {
      print_survey(prefix + volume.name, survey);
      continue;
    }
    Json& report = reports.emplace_back(to_json(prefix + volume.name, survey));
    if (volume.images.size() > 1) report["members"] = volume.images;
    if (!volume.set.empty()) report["set"] = prefix + volume.set;
  }
  if (arguments.json)
    print(to_json_text(
        {{"version", 1}, {"collection", shelf}, {"sound", is_sound}, {"images", reports}}));
  return is_sound ? ExitCode::success : ExitCode::damaged;
}
}  // namespace

ExitCode check(const Arguments& arguments) {
  Options options = arguments.options();
  options.set(option::nocache, "");
  if (is_collection(arguments.images)) return check_collection(arguments, options);
  const std::string& image = arguments.images.front();
  const Survey survey = survey_images(arguments.images, options, arguments.manifest);
  arguments.json ? print(to_json_text(to_json(image, survey))) : print_survey(image, survey);
  return survey.problems.empty() ? ExitCode::success : ExitCode::damaged;
}

}  // namespace legacyfs::cli
