#include "fs/tree/census.h"

#include "fs/tree/folder.h"

namespace legacyfs {
namespace {

uint64_t& count_for(Version& version, const std::string& name, Census& census) {
  if (version.is_directory())
    return version.is_archive() ? census.archives
           : version.info()     ? census.libraries
                                : census.directories;
  RecordBatch first;
  for (const auto cursor = version.stored_records()->scan();
       first.records.empty() && !first.damage && cursor->next(first);) {
  }
  const bool is_keyed = version.stored_records()->info().key_size() > 0 || version.reordered();
  const Verdict verdict = is_keyed ? Verdict() : version.glance();
  if (!verdict.content.empty()) census.unopened[verdict.content].push_back(name);
  if (first.damage || version.slot()->entry->is_known_damaged()) return census.damaged;
  if (is_keyed) return census.keyed;
  if (first.records.empty()) return census.empty;
  return verdict.view == View::text ? census.text : census.binary;
}

}  // namespace

// Each file gets a version of its own for the look, so that the tree keeps nothing of it.
Census take_census(File& directory) {
  Census census;
  for (const auto& [cookie, name] : directory.folder().names()) {
    if (!name.slot) continue;
    File file(0, name.file->setting());
    file.set_version(std::make_shared<Version>(file.setting(), name.slot));
    ++census.files;
    ++count_for(*file.version(), name.spelling, census);
    if (!file.is_directory() && name.slot->entry->has_host_name()) {
      const std::string& note = file.version()->stored_records()->info().note;
      if (!note.empty()) census.notes.push_back(note);
    }
    if (file.is_directory()) census.members += file.folder().names().size();
  }
  return census;
}

}  // namespace legacyfs
