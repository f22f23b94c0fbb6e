#include "tests/model/model.h"

#include <algorithm>
#include <sstream>
#include <utility>

namespace legacyfs::test::model {

Version Version::of_text(const std::string& text, const Format& format) {
  Version version{.format = format};
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (format.is_fixed()) line.resize(format.lrecl, ' ');
    version.records.push_back(line);
  }
  if (format.is_keyed) std::ranges::sort(version.records);
  return version;
}

std::string Version::text() const {
  std::string text;
  for (const std::string& record : records)
    text +=
        (format.is_fixed() ? record.substr(0, record.find_last_not_of(' ') + 1) : record) + "\n";
  return text;
}

std::string File::text() const {
  return draft && (!version || (draft->has_changes && draft->view == "text")) ? draft->text
                                                                              : version->text();
}

Name* Directory::find(const std::string& name) {
  return names.contains(name) ? &names[name] : nullptr;
}

Name* Directory::holder_of(const std::string& name) {
  for (auto& [spelling, own] : names) {
    if (own.slot != nullptr && own.slot->name == name) return &own;
  }
  return nullptr;
}

Slot* Directory::vacated_from(const std::string& name, std::optional<int> process) {
  const auto found = std::find_if(vacated.rbegin(), vacated.rend(),
                                  [&](const Slot* slot) { return slot->name == name; });
  return found != vacated.rend() && (!process || process == (*found)->vacated_by) ? *found
                                                                                  : nullptr;
}

std::vector<Path> Volume::paths_of(const File& file) {
  std::vector<Path> paths;
  for (const auto& [prefix, directory] : directories) {
    for (const auto& [spelling, name] : directory.names) {
      if (name.file.get() == &file) paths.push_back({prefix, spelling});
    }
  }
  return paths;
}

std::optional<Path> Volume::stored_path_of(const File& file, const Name* except) {
  for (const Path& path : paths_of(file)) {
    if (find(path)->slot != nullptr && find(path) != except) return path;
  }
  return std::nullopt;
}

std::optional<Path> Volume::committing_path_of(const File& file) {
  if (auto stored = stored_path_of(file)) return stored;
  const std::vector<Path> paths = paths_of(file);
  return !paths.empty() && (!paths[0].is_temporary() || file.version) ? std::optional(paths[0])
                                                                      : std::nullopt;
}

bool Volume::would_strand_damage(const Path& path) {
  const Name* holder = directories.at(path.directory).holder_of(path.name);
  return holder != nullptr && holder != find(path) && holder->file->version->is_damaged;
}

std::optional<Version> Volume::brought_to(const std::string& directory, Version version) {
  version.format = directories.at(directory).member_format.value_or(version.format);
  const auto fits = [&](const std::string& record) {
    return !version.format.is_fixed() || record.size() == version.format.lrecl;
  };
  return !version.is_damaged && std::ranges::all_of(version.records, fits) ? std::optional(version)
                                                                           : std::nullopt;
}

void Volume::vacate(Directory& directory, Slot& slot, int process) {
  slot.vacated_format = std::exchange(slot.file, nullptr)->version->format;
  slot.vacated_by = process;
  directory.vacated.push_back(&slot);
  if (Name* successor = directory.find(slot.name);
      successor != nullptr && successor->slot == nullptr)
    successor->vacated = &slot;
}

// Whoever had the slot keeps its version, and any temporary name.
Slot& Volume::take_slot(const Path& path, Slot* vacated, const std::shared_ptr<File>& file) {
  Directory& directory = directories.at(path.directory);
  Slot* slot = nullptr;
  if (Name* holder = directory.holder_of(path.name)) {
    slot = std::exchange(holder->slot, nullptr);
    if (holder->file != file) holder->file->label = slot->label;
  } else if (std::erase(directory.vacated, vacated) > 0) {
    slot = vacated;
  } else {
    slot = &directory.slots.emplace_back(Slot{path.name});
  }
  slot->file = file;
  directory.names[path.name] = {file, slot};
  return *slot;
}

void Volume::store_bytes(const Path& path, const std::shared_ptr<File>& file, Slot* vacated) {
  Directory& directory = directories.at(path.directory);
  const Name* holder = directory.holder_of(path.name);
  const bool is_vacated = std::ranges::count(directory.vacated, vacated) > 0;
  const Format format =
      holder != nullptr
          ? holder->file->version->format
          : directory.member_format.value_or(is_vacated ? vacated->vacated_format : Format());
  take_slot(path, vacated, file);
  file->version = Version::of_text(file->draft->text, format);
}

void Volume::create(const Path& path, int process) {
  Directory& directory = directories.at(path.directory);
  const auto file =
      std::make_shared<File>(File{.draft = std::make_shared<Draft>(Draft{"text", "", true})});
  directory.names[path.name] = {.file = file,
                                .vacated = directory.holder_of(path.name) == nullptr
                                               ? directory.vacated_from(path.name, process)
                                               : nullptr};
}

void Volume::commit(const std::shared_ptr<File>& file) {
  const auto path = committing_path_of(*file);
  if (!path || !file->draft || !file->draft->has_changes) return;
  if (file->version) {
    file->version = Version::of_text(file->draft->text, file->version->format);
  } else {
    store_bytes(*path, file, find(*path)->vacated);
  }
  file->draft->mark_saved();
}

void Volume::fail_draft(File& file) {
  std::exchange(file.draft, nullptr)->has_failed = true;
  for (const Path& path : file.version ? std::vector<Path>() : paths_of(file))
    directories.at(path.directory).names.erase(path.name);
}

void Volume::remove(const Path& path, int process) {
  Directory& directory = directories.at(path.directory);
  const Name name = directory.names.extract(path.name).mapped();
  if (name.slot != nullptr) vacate(directory, *name.slot, process);
}

// A library takes the labels that records bring. Elsewhere a replaced file keeps its own.
void Volume::store_records(const Path& from, const Path& to, int process) {
  Directory& directory = directories.at(to.directory);
  const Name source = *find(from);
  const auto label = source.slot != nullptr ? source.slot->label : source.file->label;
  const bool is_split = from.directory != to.directory && stored_path_of(*source.file, find(from));
  const auto sibling = source.slot != nullptr ? source.file->moved_alias.lock() : nullptr;
  const auto there = sibling ? stored_path_of(*sibling) : std::nullopt;
  const bool joins = there && there->directory == to.directory && directory.member_format &&
                     sibling->version->records == source.file->version->records;
  const auto file = joins ? sibling : is_split ? std::make_shared<File>() : source.file;
  if (is_split) source.file->moved_alias = file;
  const bool replaces = directory.holder_of(to.name) != nullptr;
  const auto version = brought_to(to.directory, *source.file->version);
  remove(from, process);
  Slot& slot = take_slot(
      to,
      directory.vacated_from(to.name, from.is_temporary() ? std::nullopt : std::optional(process)),
      file);
  file->version = version;
  const bool is_same_kind = directory.member_format.has_value() ==
                            directories.at(from.directory).member_format.has_value();
  if (directory.member_format || !replaces) slot.label = is_same_kind ? label : std::nullopt;
}

void Volume::rename(const Path& from, const Path& to, int process) {
  Directory& origin = directories.at(from.directory);
  Directory& directory = directories.at(to.directory);
  const Name source = *find(from);
  if (find(to) != nullptr && find(to)->file == source.file) return;
  if (to.is_temporary() || directory.holder_of(to.name) == find(from)) {
    if (find(to) != nullptr) remove(to, process);
    origin.names.erase(from.name);
    directory.names[to.name] = {source.file, source.slot};
  } else if (!source.file->version) {
    origin.names.erase(from.name);
    store_bytes(to, source.file, directory.vacated_from(to.name, process));
    source.file->draft->mark_saved();
    if (source.file->draft->writers == 0) source.file->draft = nullptr;
  } else if (&origin == &directory && source.slot != nullptr) {
    // The medium renames, and the file keeps its labels. It moves only into the place of one that
    // it replaces.
    const auto own =
        std::ranges::find_if(origin.slots, [&](const Slot& slot) { return &slot == source.slot; });
    Slot* beside = directory.holder_of(to.name) != nullptr
                       ? nullptr
                       : &*origin.slots.insert(std::next(own), Slot{to.name});
    if (beside != nullptr) directory.vacated.push_back(beside);
    remove(from, process);
    take_slot(to, beside, source.file).label = source.slot->label;
  } else {
    store_records(from, to, process);
  }
}

void Volume::link(const Path& from, const Path& to) {
  const auto file = find(from)->file;
  take_slot(to, nullptr, file);
}

}  // namespace legacyfs::test::model
