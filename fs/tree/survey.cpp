#include "fs/tree/survey.h"

#include "fs/tree/folder.h"

namespace legacyfs {
namespace {

constexpr size_t most_problems_per_file = 20;

void survey_file(Version& version, const Setting& setting, Survey& survey,
                 const std::function<void()>& show_progress) {
  ++survey.files;
  const auto file = version.records();
  if (!file->info().note.empty())
    survey.oddities.push_back(setting.path + ": " + file->info().note);
  size_t problems = 0;
  const auto report = [&](const Error& error) {
    if (++problems <= most_problems_per_file) {
      survey.problems.emplace_back(error.within(setting.title()).what());
    }
  };
  const auto cursor = file->scan();
  for (RecordBatch batch; cursor->next(batch);) {
    if (batch.damage) report(*batch.damage);
    survey.records += batch.records.size();
    for (const ByteView record : batch.records) survey.bytes += record.size();
    show_progress();
  }
  if (problems == 0 && setting.options->has(option::copybook)) {
    if (const auto& fault = version.content(View::jsonl)->summary().first_damage) report(*fault);
  }
  if (problems == 0) std::ranges::for_each(file->verify(), report);
  if (problems > most_problems_per_file) {
    survey.problems.push_back(fmt::format("{}: {} more damaged places", setting.title(),
                                          problems - most_problems_per_file));
  }
}

// `progress` hears of the share of this folder.
void survey_folder(const Folder& folder, Survey& survey, const ShareSink& progress) {
  double done = -1;
  const ShareSink within_name = [&](double share) {
    progress((done + share) / static_cast<double>(folder.names().size()));
  };
  for (const auto& [cookie, name] : folder.names()) {
    ++done;
    File& file = *name.file;
    if (!file.version()) continue;
    Setting setting = *file.setting();
    setting.path.replace(setting.path.rfind('/') + 1, std::string::npos,
                         name.spelling);  // of this alias
    file.is_directory() ? survey_folder(file.folder(), survey, within_name)
                        : survey_file(*file.version(), setting, survey, [&] { within_name(0); });
    if (folder.suffix_beside(name)) survey_folder(file.beside()->folder(), survey, within_name);
  }
  if (folder.damage())
    survey.problems.emplace_back(folder.damage()->within(folder.owner().setting()->title()).what());
}

}  // namespace

bool Survey::may_be_incomplete() const {
  const auto is_doubt = [](const std::string& oddity) {
    return oddity.find("may be missing") != std::string::npos ||
           oddity.find("may be cut") != std::string::npos;
  };
  return std::ranges::any_of(oddities, is_doubt);
}

Survey survey_tree(const VolumeTree& tree, const ProgressSink& progress) {
  const Volume& volume = tree.images().volume();
  Survey survey{.oddities = volume.oddities};
  for (const std::string& fault : volume.damage) {
    survey.problems.push_back(tree.images().path() + ": " + fault);
  }
  for (const Flaw& flaw : volume.flaws ? volume.flaws() : std::vector<Flaw>()) {
    const std::string text = flaw.text + "; check -o rw mends that";
    flaw.risks_data ? survey.problems.push_back(tree.images().path() + ": " + text)
                    : survey.oddities.push_back(text);
  }
  survey_folder(tree.root_file().folder(), survey, [&](double share) {
    progress(share, {survey.files, survey.bytes});
  });
  return survey;
}

}  // namespace legacyfs
