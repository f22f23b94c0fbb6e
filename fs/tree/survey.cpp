#include "fs/tree/survey.h"

#include "fs/tree/folder.h"

namespace legacyfs {
namespace {

constexpr size_t most_problems_per_file = 20;

void survey_file(Item& item, Survey& survey) {
  ++survey.files;
  const auto file = item.file();
  if (!file->info().note.empty())
    survey.oddities.push_back(item.place().path + ": " + file->info().note);
  size_t problems = 0;
  const auto report = [&](const Error& error) {
    if (++problems <= most_problems_per_file) {
      survey.problems.emplace_back(error.within(item.title()).what());
    }
  };
  const auto cursor = file->scan();
  for (RecordBatch batch; cursor->next(batch);) {
    if (batch.damage) report(*batch.damage);
    survey.records += batch.records.size();
  }
  if (problems == 0 && item.options().has(option::copybook)) {
    if (const auto& fault = item.content(View::jsonl)->summary().first_damage) report(*fault);
  }
  if (problems == 0) std::ranges::for_each(file->verify(), report);
  if (problems > most_problems_per_file) {
    survey.problems.push_back(
        fmt::format("{}: {} more damaged places", item.title(), problems - most_problems_per_file));
  }
}

void survey_item(Item& item, Survey& survey) {
  if (!item.is_directory()) return survey_file(item, survey);
  const auto folder = item.folder();
  for (const auto& [cookie, child] : folder->children()) survey_item(*child, survey);
  if (folder->damage()) survey.problems.emplace_back(folder->damage()->within(item.title()).what());
}

}  // namespace

Survey survey_tree(const Tree& tree) {
  const Volume& volume = tree.images().volume();
  Survey survey{.oddities = volume.oddities};
  for (const std::string& fault : volume.damage) {
    survey.problems.push_back(tree.images().path() + ": " + fault);
  }
  survey_item(tree.root_item(), survey);
  return survey;
}

}  // namespace legacyfs
