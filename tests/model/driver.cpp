// The events.
#include "tests/model/driver.h"

namespace legacyfs::test {

using model::Path;

Driver::Driver(const Subject& subject, const Bytes& image, unsigned seed)
    : subject_(subject), random_(seed), opened_(image, subject.options) {}

Path Driver::any_path() {
  return {subject_.directories[pick(subject_.directories.size())],
          subject_.names[pick(subject_.names.size())] + (pick(3) == 0 ? "~" : "")};
}

// A line may stay open until the next write.
std::string Driver::any_text(const std::string& before) {
  std::string text;
  for (size_t lines = 1 + pick(3); lines > 0; --lines)
    text += std::string(1 + pick(12), static_cast<char>('A' + pick(9))) + "\n";
  if ((before.empty() || before.ends_with('\n')) && pick(6) == 0) text.pop_back();
  return text;
}

NodePtr Driver::directory_of(const Path& path, const std::string& view) const {
  return opened_.tree().resolve(".views/" + view + "/" + path.directory);
}

// Now and then one step of the host fails.
Driver::Outcome Driver::attempt(const std::string& event, Expect expect,
                                const std::function<void()>& work) {
  size_t steps_left = may_inject_ && pick(8) == 0 ? 1 + pick(24) : 0;
  bool was_injected = false;
  opened_.host().before_step = [&] {
    if (steps_left == 0 || --steps_left > 0) return;
    was_injected = true;
    fail(ErrorKind::io, "injected");
  };
  std::string error;
  try {
    work();
  } catch (const Error& thrown) {
    error = thrown.what();
  }
  opened_.host().before_step = [] {};
  events_ += fmt::format("{}{}{}\n", event, error.empty() && !was_injected ? "" : " => ",
                         was_injected ? "injected" : error);
  if (was_injected)
    return opened_.tree().images().written_image()->has_last_change() ? Outcome::failed_but_stored
                                                                      : Outcome::failed;
  require(error.empty() ? expect == Expect::success
                        : expect == Expect::refusal || subject_.is_restricted,
          "that was not expected");
  return error.empty() ? Outcome::done : Outcome::refused;
}

// False if the file is busy in another view, or has no sound bytes to go on from.
bool Driver::joins(Opening& opening, bool truncates) {
  model::File& file = *opening.file;
  auto draft = file.draft;
  if (draft && file.version && draft->view != opening.view && draft->has_changes) return false;
  if (draft && file.version && !draft->has_changes &&
      (draft->view != opening.view || draft->text.size() != file.version->text().size()))
    draft = nullptr;
  if (!draft && !truncates && file.version->is_damaged) return false;
  if (!draft)
    draft = std::make_shared<model::Draft>(model::Draft{opening.view, file.version->text()});
  if (truncates) {
    *draft = {.view = draft->view,
              .has_changes = true,
              .authors = draft->authors,
              .writers = draft->writers};
    draft->authors.insert(opening.id);
  }
  ++draft->writers;
  if (!file.draft || opening.draft || truncates) file.draft = draft;
  opening.draft = draft;
  return true;
}

bool Driver::has_failed(const Opening& opening) {
  return opening.draft->has_failed &&
         (opening.draft->authors.contains(opening.id) || !opening.file->version);
}

bool Driver::has_unsaved_bytes(const Opening& opening) {
  return opening.draft->is_dirty && opening.draft->authors.contains(opening.id);
}

// Binary files, and new ones that may replace them, take text only in the text view.
Driver::Opening* Driver::open(const Path& path, bool truncates, int process) {
  Editor& editor = opened_.editor();
  if (model_.find(path) == nullptr) {
    const Expect expect = model_.would_strand_damage(path) ? Expect::refusal : Expect::success;
    if (attempt(fmt::format("{} creates {}", process, path.whole()), expect, [&] {
          editor.create(*directory_of(path), path.name, Editor::Creation::plain, process);
        }) != Outcome::done)
      return nullptr;
    model_.create(path, process);
  }
  const auto file = model_.find(path)->file;
  const bool is_plain = !subject_.is_restricted && file->version && !file->version->is_damaged &&
                        file->version->text().find('^') == std::string::npos;
  Opening opening{
      .id = ++last_id_, .view = is_plain && pick(4) == 0 ? "auto" : "text", .file = file};
  opening.node = directory_of(path, opening.view)->lookup(path.name);
  const auto before = file->draft;
  const bool may_join = joins(opening, truncates);
  const Outcome outcome = attempt(
      fmt::format("{} opens {} in {} as {}{}", process, path.whole(), opening.view, opening.id,
                  truncates ? ", truncating" : ""),
      may_join ? Expect::success : Expect::refusal, [&] {
        opening.handle = editor.open(
            *opening.node, truncates ? Editor::Opening::truncates : Editor::Opening::keeps_content,
            process);
      });
  if (outcome == Outcome::done) return &openings_.emplace_back(std::move(opening));
  file->draft = before;
  return nullptr;
}

void Driver::open_reader(const Path& path) {
  const NodePtr node = directory_of(path)->lookup(path.name);
  openings_.push_back({++last_id_, std::make_shared<Handle>(node->file(), View::text), node, "text",
                       model_.find(path)->file});
  events_ += fmt::format("{} is read as {}\n", path.whole(), last_id_);
}

void Driver::write(Opening& opening, const std::string& text) {
  const bool goes_on = !has_failed(opening) && (opening.draft == opening.file->draft ||
                                                joins(opening, /*truncates=*/false));
  const Outcome outcome = attempt(
      fmt::format("{} writes [{}]", opening.id, text), goes_on ? Expect::success : Expect::refusal,
      [&] { opened_.editor().write(*opening.handle, std::nullopt, as_bytes(text)); });
  if (!goes_on) return;
  model::Draft& draft = *opening.draft;
  draft.text += text;
  draft.has_changes = true;
  draft.authors.insert(opening.id);
  const bool was_dirty = std::exchange(draft.is_dirty, true);
  if (outcome == Outcome::done) return;
  if (was_dirty && draft.authors.size() > 1) expect_rescue(draft.text);
  model_.fail_draft(*opening.file);
}

// The writer hears of it, so only what others wrote needs a rescue. A file that is not stored whole
// as it stands is checked only by its commit.
void Driver::write_misfit(Opening& opening) {
  model::Draft& draft = *opening.draft;
  if (opening.draft != opening.file->draft || !opening.file->version ||
      !model_.stored_path_of(*opening.file))
    return;
  const std::string text = "5 € OR MORE\n";
  draft.text += text;
  draft.authors.insert(opening.id);
  try {
    opened_.editor().write(*opening.handle, std::nullopt, as_bytes(text));
    events_ += fmt::format("{} writes a misfit and syncs\n", opening.id);
    require(failure_of([&] { opened_.editor().sync(*opening.handle); }).kind() ==
                ErrorKind::bad_character,
            "the sync failed for another reason");
    expect_rescue(draft.text);
  } catch (const Error& error) {
    events_ += fmt::format("{} writes a misfit => {}\n", opening.id, error.what());
    if (draft.is_dirty && draft.authors.size() > 1) expect_rescue(draft.text);
  }
  model_.fail_draft(*opening.file);
}

// A release tells no one of its failure, so the rescue or the report is the only sign.
void Driver::commit(Opening& opening, const std::string& event, bool commits,
                    const std::function<void()>& work) {
  const auto draft = opening.file->draft;
  const auto own = opening.handle->file().draft();
  const auto path = model_.committing_path_of(*opening.file);
  commits = commits && path && draft && draft->has_changes;
  const bool is_refused = (opening.draft && has_failed(opening)) ||
                          (commits && !opening.file->version && model_.would_strand_damage(*path));
  const Outcome outcome = attempt(
      fmt::format("{} {}", opening.id, event), is_refused ? Expect::refusal : Expect::success, [&] {
        work();
        if (const auto* failed = own ? own->in_state<Draft::Failed>() : nullptr)
          throw Error(failed->cause);
      });
  if (!commits || (opening.draft && has_failed(opening))) return;
  if (is_stored(outcome)) model_.commit(opening.file);
  if (outcome == Outcome::done) return;
  expect_rescue(draft->text);
  model_.fail_draft(*opening.file);
}

void Driver::flush(Opening& opening, int process) {
  commit(opening, fmt::format("is closed by {}", process),
         process == opening.handle->opener() && has_unsaved_bytes(opening), [&] {
           opened_.editor().flush(*opening.handle, process == opening.handle->opener()
                                                       ? Editor::Closing::last_by_opener
                                                       : Editor::Closing::other);
         });
}

void Driver::release(Opening& opening) {
  if (opening.draft) {
    const bool is_last = --opening.draft->writers == 0;
    const bool commits = opening.draft == opening.file->draft &&
                         (is_last || opening.draft->authors.contains(opening.id));
    opening.draft = nullptr;
    commit(opening, "is released", commits, [&] { opened_.editor().release(*opening.handle); });
    model::File& file = *opening.file;
    if (file.draft && file.draft->writers == 0 && file.version &&
        (!file.draft->has_changes || model_.paths_of(file).empty()))
      file.draft = nullptr;
  }
  std::erase_if(openings_, [id = opening.id](const Opening& own) { return own.id == id; });
}

// As a shell's > does it.
void Driver::save(const Path& path, const std::string& text, int process) {
  Opening* opening = open(path, /*truncates=*/true, process);
  if (opening == nullptr) return;
  flush(*opening, process);
  write(*opening, text);
  flush(*opening, process);
  release(*opening);
}

// Even a restricted system takes an edit of the same size.
void Driver::edit_in_place(const Path& path, std::string text, int process) {
  const size_t last = text.find_last_not_of('\n');
  if (last == std::string::npos || text.find('^') != std::string::npos) return;
  text[last] = static_cast<char>('A' + pick(9));
  save(path, text, process);
}

void Driver::remove(const Path& path, int process) {
  if (is_stored(attempt(fmt::format("{} removes {}", process, path.whole()), Expect::success, [&] {
        opened_.editor().remove(*directory_of(path), path.name, NodeType::file, process);
      })))
    model_.remove(path, process);
}

// A move of an alias to another directory is two changes, so a failure could leave both names.
void Driver::rename(const Path& from, const Path& to) {
  const model::Name& source = *model_.find(from);
  const model::File& file = *source.file;
  const bool is_far = from.directory != to.directory;
  const bool is_split = is_far && model_.stored_path_of(file, &source);
  const bool moves_only_name =
      to.is_temporary() || model_.directories.at(to.directory).holder_of(to.name) == &source;
  const bool brings_records =
      !moves_only_name && file.version && (is_far || source.slot == nullptr);
  const bool is_same = model_.find(to) != nullptr && model_.find(to)->file == source.file;
  const bool is_refused =
      !is_same && ((to.is_temporary() && is_far && file.version) ||
                   (!moves_only_name && model_.would_strand_damage(to)) ||
                   (brings_records && (!model_.brought_to(to.directory, *file.version) ||
                                       (is_split && file.draft && file.draft->has_changes))));
  const int process = static_cast<int>(1 + pick(2));
  may_inject_ = !is_split && (!is_far || file.moved_alias.expired());
  const std::string view = pick(2) == 0 ? "raw" : "text";
  const Outcome outcome =
      attempt(fmt::format("{} renames {} to {}", process, from.whole(), to.whole()),
              is_refused ? Expect::refusal : Expect::success, [&] {
                opened_.editor().rename(*directory_of(from), from.name, *directory_of(to, view),
                                        to.name, Editor::Replacing::allowed, process);
              });
  may_inject_ = true;
  // The only change on the way to a temporary name removes the file that had it.
  if (outcome == Outcome::failed_but_stored && to.is_temporary()) return model_.remove(to, process);
  if (is_stored(outcome)) model_.rename(from, to, process);
}

void Driver::link(const Path& from, const Path& to) {
  model::Directory& directory = model_.directories.at(to.directory);
  if (model_.find(to) != nullptr || model_.find(from)->slot == nullptr) return;
  const bool is_allowed = directory.member_format && from.directory == to.directory &&
                          !to.is_temporary() && directory.holder_of(to.name) == nullptr;
  if (is_stored(attempt(fmt::format("{} is linked to {}", from.whole(), to.whole()),
                        is_allowed ? Expect::success : Expect::refusal, [&] {
                          opened_.editor().link(*directory_of(from)->lookup(from.name),
                                                *directory_of(to), to.name);
                        })))
    model_.link(from, to);
}

void Driver::step() {
  const Path path = any_path();
  const int process = static_cast<int>(1 + pick(2));
  const model::Name* name = model_.find(path);
  Opening* opening =
      openings_.empty()
          ? nullptr
          : &*std::next(openings_.begin(), static_cast<ptrdiff_t>(pick(openings_.size())));
  const bool is_writer = opening != nullptr && opening->draft;
  const size_t event = pick(24);
  if (event < 3 && openings_.size() < 4) {
    open(path, pick(3) == 0, process);
  } else if (event == 3 && name != nullptr && openings_.size() < 4) {
    open_reader(path);
  } else if (event >= 4 && event < 8 && is_writer) {
    write(*opening, any_text(opening->draft->text));
  } else if (event == 8 && is_writer && pick(2) == 0) {
    write_misfit(*opening);
  } else if (event == 9 && opening != nullptr) {
    const auto& draft = opening->file->draft;
    commit(*opening, "syncs", draft && (draft == opening->draft || draft->is_dirty),
           [&] { opened_.editor().sync(*opening->handle); });
  } else if (event == 10 && is_writer) {
    flush(*opening, process);
  } else if (event >= 11 && event < 13 && opening != nullptr) {
    release(*opening);
  } else if (event >= 13 && event < 15) {
    save(path, any_text(""), process);
  } else if (event == 15 && name != nullptr && name->file->version) {
    edit_in_place(path, name->file->version->text(), process);
  } else if (event >= 16 && event < 18 && name != nullptr) {
    remove(path, process);
    if (event == 17) save(path, any_text(""), process);
  } else if (event >= 18 && event < 23 && name != nullptr) {
    rename(path, any_path());
  } else if (event == 23 && name != nullptr) {
    link(path, any_path());
  }
}

// The files that are still open stand for releases that never came, or for writers that a signal
// overtook. The order of new files is not promised then, so those are released first.
void Driver::finish(Editor::Ending ending) {
  for (auto next = openings_.begin(); next != openings_.end();) {
    Opening& opening = *next++;
    if (ending == Editor::Ending::unmounted && (!opening.file->version || subject_.is_restricted))
      release(opening);
    rescues_seen_ = opened_.rescue().saved.size();
  }
  compare_medium();
  events_ += ending == Editor::Ending::unmounted ? "it is unmounted\n" : "a signal comes\n";
  const bool has_report = !opened_.editor().finish(ending).empty();
  for (const Opening& opening : openings_) {
    model::File& file = *opening.file;
    if (!file.draft || !file.draft->has_changes || model_.paths_of(file).empty()) continue;
    if (ending == Editor::Ending::unmounted) {
      model_.commit(opening.file);
    } else {
      expect_rescue(file.draft->text);
      model_.fail_draft(file);
    }
  }
  for (auto& [prefix, directory] : model_.directories) {
    for (const auto& [name, own] : directory.names) {
      if (!name.ends_with('~')) continue;
      const bool is_text =
          !own.file->version ||
          (!subject_.is_restricted && own.file->version->text().find('^') == std::string::npos);
      expect_rescue(model_.stored_path_of(*own.file) || !is_text ? "" : own.file->text());
    }
  }
  require(has_report == std::exchange(expects_report_, false),
          "the unmount's report is not as expected");
  openings_.clear();
  compare_medium();
}

size_t Driver::run_mount(size_t events) {
  opened_.reopen("rw," + subject_.options);
  events_ += "it is mounted\n";
  adopt_volume();
  size_t changes = 0;
  for (rescues_seen_ = opened_.rescue().saved.size(); events > 0; --events) {
    const size_t written = opened_.host().bytes_written;
    const bool expected_report = std::exchange(expects_report_, false);
    step();
    if (expects_report_) rescues_seen_ = opened_.rescue().saved.size();
    expects_report_ |= expected_report;
    changes += opened_.host().bytes_written > written ? 1 : 0;
    if (opened_.host().bytes_written > written || events % 8 == 0) compare_medium();
    compare_tree();
  }
  finish(pick(2) == 0 ? Editor::Ending::unmounted : Editor::Ending::interrupted);
  return changes;
}

}  // namespace legacyfs::test
