#include "fs/write/target.h"

#include "devices/base/strings.h"
#include "fs/tree/names.h"
#include "fs/write/record_writer.h"

namespace legacyfs {
namespace {

// "NAME~2" is the second file called NAME.
std::string without_repeat(const Target& target, const std::string& name) {
  const size_t tilde = name.rfind('~');
  const bool is_repeat = target.writer->takes_repeated_names() && tilde != std::string::npos &&
                         parse_number(name.substr(tilde + 1)) &&
                         target.folder->find(name.substr(0, tilde)) != nullptr;
  return is_repeat ? name.substr(0, tilde) : name;
}

void name_new_file(Target& target, const std::string& name) {
  if (target.folder->records() != nullptr) {
    target.key = target.stored_name = target.writer->stored_name(name);
    return;
  }
  const std::string stem = without_repeat(target, name);
  target.stored_name = target.folder->owner().options().has(option::exact_copy)
                           ? target.writer->copied_name(unescape_name(stem))
                           : target.writer->stored_name(unescape_name(stem));
  target.key = target.stored_name.empty()
                   ? to_upper(name)
                   : escape_name(target.stored_name) + name.substr(stem.size());
}

}  // namespace

std::shared_ptr<DirectoryWriter> writer_of(Folder& folder) {
  if (folder.records() != nullptr) return std::make_shared<RecordWriter>(folder);
  if (!folder.owner().version())
    fail(ErrorKind::not_found, "its directory is no longer on the medium");
  DirectoryWriter* writer = folder.writer();
  if (writer == nullptr) fail(ErrorKind::read_only, "this kind of directory is only read");
  return {folder.directory(), writer};
}

Target target_for(Folder& folder, const std::string& name, std::optional<Process> process) {
  Target target{.folder = &folder, .writer = writer_of(folder)};
  Name* present = folder.reach(name);
  if (present != nullptr && present->is_temporary()) present = nullptr;
  target.holder = present != nullptr && present->slot ? present : folder.parked_from(name);
  if (const auto vacated = folder.vacated_from(name);
      vacated && target.holder == nullptr &&
      vacated->vacancy->process == process.value_or(vacated->vacancy->process))
    target.vacated = vacated;
  if (const Slot* place = target.place()) {
    target.key = place->key;
    target.stored_name = place->stored_name;
  } else {
    name_new_file(target, name);
    if (const Name* same = folder.find(target.key);
        same != present && same != nullptr && !same->is_temporary())
      fail(ErrorKind::exists, "{} exists", target.key);
    if (folder.parked_from(target.key) != nullptr)
      fail(ErrorKind::exists, "the medium still has {}", target.key);
  }
  target.spelling = to_upper(name) == target.key && folder.records() == nullptr ? name : target.key;
  target.setting = folder.setting_for(target.key);
  return target;
}

Target target_of(Name& name) {
  Folder& folder = *name.folder;
  Target target{.folder = &folder,
                .writer = writer_of(folder),
                .key = name.key,
                .spelling = name.spelling,
                .setting = name.file->setting()};
  target.holder = name.slot || name.is_temporary() ? &name : folder.parked_from(name.key);
  if (target.holder == nullptr && name.vacated && name.vacated->vacancy)
    target.vacated = name.vacated;
  if (const Slot* place = target.place()) {
    target.stored_name = place->stored_name;
  } else if (!name.is_temporary()) {
    name_new_file(target, name.key);
  }
  return target;
}

}  // namespace legacyfs
