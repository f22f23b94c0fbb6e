#include "devices/log.h"
#include "fs/json_text.h"
#include "fs/survey.h"
#include "mount-helpers/commands.h"
#include "mount-helpers/output.h"

namespace legacyfs::cli {

ExitCode check(const Arguments& arguments) {
  const Tree tree(arguments.images, arguments.options());
  const Survey survey = survey_tree(tree);
  const bool is_sound = survey.problems.empty();
  if (arguments.json) {
    print(to_json_text({{"version", 1},
                        {"image", tree.images().path()},
                        {"sound", is_sound},
                        {"files", survey.files},
                        {"records", survey.records},
                        {"problems", survey.problems},
                        {"oddities", survey.oddities}}));
  } else {
    for (const std::string& oddity : survey.oddities)
      print("note: " + log::printable(oddity) + "\n");
    flush_output();
    for (const std::string& problem : survey.problems) log::error(problem);
    print(fmt::format("{}: {} files, {} records: {}\n", log::printable(tree.images().path()),
                      survey.files, survey.records, is_sound ? "sound" : "damaged"));
  }
  return is_sound ? ExitCode::success : ExitCode::damaged;
}

}  // namespace legacyfs::cli
