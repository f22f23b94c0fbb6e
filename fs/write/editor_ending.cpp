// What the medium did not get: rescuing it, and saying so.
#include "devices/base/log.h"
#include "fs/write/editor.h"

namespace legacyfs {

void Editor::report_unsaved(std::string message) {
  log::error(message);
  unsaved_.push_back(std::move(message));
}

std::string Editor::rescue(const File& file, std::string_view subject, const ByteSource& bytes) {
  if (rescue_ == nullptr) return fmt::format("{} is not stored", subject);
  try {
    return fmt::format("{} is saved as {}", subject, rescue_->save(file.setting()->path, bytes));
  } catch (const Error& error) {
    return fmt::format("{} is lost: {}", subject, error.what());
  }
}

// The medium still has what an append began with.
std::string Editor::rescue_draft(const File& file) {
  const Draft& draft = *file.draft();
  if (draft.size() == 0) return file.version() ? "it was not emptied" : "it was empty";
  const uint64_t start =
      draft.has_changes() && file.stored_name() != nullptr ? draft.kept_size() : 0;
  return rescue(file, start > 0 ? "what was added" : "it",
                [&](const ByteSink& sink) { draft.stream_from(start, sink); });
}

void Editor::report_failed_draft(const File& file, const Error& cause) {
  if (rescue_ != nullptr) report_unsaved(fmt::format("{}; {}", cause.what(), rescue_draft(file)));
}

// Raw bytes would not say where records of several lengths end.
std::string Editor::rescue_version(const File& file) {
  Version& version = *file.version();
  View view = version.resolve(View::automatic);
  if (view == View::raw && !version.info()->format.is_fixed()) view = View::rdw;
  return rescue(file, fmt::format("its {} view", name_of(view)),
                [&](const ByteSink& sink) { version.content(view)->stream(sink); });
}

// A file that was only made as scratch files are has turned out to be meant.
void Editor::finish_temporary(Name& name) {
  const auto file = name.file;
  const std::string path = name.folder->owner().setting()->path_of(name.spelling);
  if (name.kind == Name::Kind::provisional) {
    try {
      return move_to_lasting(name, *name.folder, std::string(name.spelling), 0);
    } catch (const Error& error) {
      log::error(error.within("cannot store " + path).what());
      if (std::ranges::none_of(file->names(), &Name::is_temporary)) return;
    }
  }
  const Name* stored = name.slot ? &name : file->stored_name();
  const std::string fate = stored != nullptr ? "the file is still " + stored->slot->key
                           : file->version() ? rescue_version(*file)
                                             : rescue_draft(*file);
  report_unsaved(
      fmt::format("{} is a temporary name, which the medium does not keep; {}", path, fate));
}

std::vector<std::string> Editor::finish(Ending ending) {
  for (const auto& file : std::vector(unsettled_.begin(), unsettled_.end())) {
    const auto draft = file->draft();
    if (!draft || !draft->has_changes() || file->names().empty()) continue;
    if (ending == Ending::interrupted && draft->writers > 0) {
      const Error cause = refusal(*file, Error(ErrorKind::io, "the mount ended while it was open"));
      report_failed_draft(*file, cause);
      end_draft(*file, cause);
      continue;
    }
    draft->writers = 0;
    try {
      commit_or_rescue(*file);
    } catch (const Error&) {
      // It is rescued and reported.
    }
  }
  for (const auto& file : std::exchange(unsettled_, {})) {
    for (Name* name : std::vector(file->names().begin(), file->names().end())) {
      if (name->is_temporary()) finish_temporary(*name);
    }
  }
  return std::exchange(unsaved_, {});
}

}  // namespace legacyfs
