#include "devices/base/log.h"
#include "fs/backup/comparison.h"
#include "fs/reports/json_text.h"
#include "fs/tree/collection.h"
#include "fs/tree/survey.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"

namespace legacyfs::cli {
namespace {

Survey survey_images(const std::vector<std::string>& images, const Options& options,
                     const std::string& manifest) {
  VolumeTree tree(images, options);
  std::vector<std::string> mended;
  if (tree.writable() != nullptr) mended = tree.mend();
  Survey survey = survey_tree(tree);
  survey.mended = std::move(mended);
  if (manifest.empty()) return survey;
  for (const std::string& difference : compare_with_manifest(tree, read_manifest(manifest)))
    survey.problems.push_back(tree.path() + ": " + difference);
  return survey;
}

Json to_json(const std::string& image, const Survey& survey) {
  return {{"version", 1},
          {"image", image},
          {"sound", survey.problems.empty()},
          {"files", survey.files},
          {"records", survey.records},
          {"problems", survey.problems},
          {"oddities", survey.oddities},
          {"mended", survey.mended}};
}

void print_survey(const std::string& image, const Survey& survey) {
  for (const std::string& flaw : survey.mended) print("mended: " + log::printable(flaw) + "\n");
  for (const std::string& oddity : survey.oddities) print("note: " + log::printable(oddity) + "\n");
  flush_output();
  for (const std::string& problem : survey.problems) log::error(problem);
  print(fmt::format("{}: {} files, {} records: {}\n", log::printable(image), survey.files,
                    survey.records, survey.problems.empty() ? "sound" : "damaged"));
}

ExitCode check_collection(const Arguments& arguments, const Options& options) {
  const std::string& shelf = arguments.images.front();
  Json reports = Json::array();
  bool is_sound = true;
  for (const std::string& name : list_images(shelf)) {
    const std::string image = shelf + (shelf.ends_with('/') ? "" : "/") + name;
    Survey survey;
    try {
      survey = survey_images({image}, options,
                             arguments.manifest.empty() ? "" : arguments.manifest + "/" + name);
    } catch (const Error& error) {
      survey.problems.emplace_back(error.what());
    }
    is_sound &= survey.problems.empty();
    arguments.json ? reports.push_back(to_json(image, survey)) : print_survey(image, survey);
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
