// The life of a draft: opening, writing, committing and failing.
#include "fs/tree/attributes.h"
#include "fs/write/early_check.h"
#include "fs/write/editor.h"

namespace legacyfs {
namespace {

bool has_unsaved_bytes_of(const Draft& draft, const Handle& handle) {
  return draft.in_state<Draft::Dirty>() != nullptr && draft.authors().contains(handle.id());
}

// A handle that had no part in a failed draft goes on with the old records, if there are any.
void require_no_failure(const Handle& handle) {
  const auto* failed = handle.draft->in_state<Draft::Failed>();
  if (failed != nullptr &&
      (handle.draft->authors().contains(handle.id()) || !handle.file().version()))
    throw Error(failed->cause);
}

// Whether the bytes of the file's draft are what a new handle has seen of the file. A commit may
// have cleaned them, as of CRLF.
bool is_as_shown(const File& file, TreeView tree_view) {
  const Draft& draft = *file.draft();
  const View view = file.setting()->view_in(tree_view);
  if (!file.version()) return true;
  if (file.setting()->view_in(draft.tree_view()) != view) return false;
  return draft.has_changes() || draft.may_be_mapped ||
         draft.size() == file.version()->content(view)->summary().size;
}

bool is_in_view_of(const Handle& handle) {
  const Setting& setting = *handle.file().setting();
  return setting.view_in(handle.draft->tree_view()) == setting.view_in(handle.tree_view());
}

// All views share the draft of a new file. Whoever writes first decides what its bytes mean.
void claim_view(const Handle& handle) {
  if (is_in_view_of(handle)) return;
  if (handle.draft->size() > 0) fail(ErrorKind::busy, "it is being written in another view");
  handle.draft->set_tree_view(handle.tree_view());
}

}  // namespace

std::shared_ptr<File> Editor::file_of(Node& node) {
  auto file = node.file_to_change();
  if (!file) fail(ErrorKind::read_only, "this part of the tree is only read");
  return file;
}

Name* Editor::committing_name(const File& file) {
  if (Name* stored = file.stored_name()) return stored;
  Name* only = file.names().empty() ? nullptr : file.names().front();
  return only != nullptr && (!only->is_temporary() || file.version()) ? only : nullptr;
}

Error Editor::refusal(const File& file, const Error& cause) {
  return cause.within("cannot write " + file.setting()->path);
}

std::shared_ptr<Handle> Editor::open(Node& node, Opening opening, Process opener) {
  const auto file = file_of(node);
  auto handle = std::make_shared<Handle>(file, node.tree_view(), opener);
  try {
    if (file->version()) tree_.images().written_image()->require_writable();
    if (const View view = file->setting()->view_in(node.tree_view());
        is_only_read(view) && file->version())
      fail(ErrorKind::read_only, "the {} view is only read", name_of(view));
    if (Name* name = file->stored_name()) require_replaceable(target_of(*name));
    join_draft(*handle, opening);
  } catch (const Error& error) {
    throw refusal(*file, error);
  }
  return handle;
}

// A saved draft that is not as shown gives way, but only to a change: its writers may have more to
// write.
void Editor::join_draft(Handle& handle, Opening opening) {
  File& file = handle.file();
  const bool shares = file.draft() && is_as_shown(file, handle.tree_view());
  if (file.draft() && !shares && file.draft()->has_changes())
    fail(ErrorKind::busy, "it is being written in another view");
  const bool starts_empty = opening == Opening::truncates || !file.version();
  const bool only_opens = !handle.draft && opening != Opening::truncates;
  handle.draft = shares ? file.draft()
                 : starts_empty
                     ? std::make_shared<Draft>(handle.tree_view())
                     : std::make_shared<Draft>(handle.tree_view(), file.version(),
                                               file.setting()->view_in(handle.tree_view()));
  ++handle.draft->writers;
  if (opening == Opening::truncates) {
    handle.draft->add_author(handle.id());
    handle.draft->resize(0);
  }
  if (!file.draft() || !only_opens) file.set_draft(handle.draft);
  unsettled_.insert(file.shared_from_this());
}

void Editor::change_draft(Handle& handle, std::optional<uint64_t> offset,
                          const std::function<void(Draft&)>& change) {
  File& file = handle.file();
  require_no_failure(handle);
  try {
    if (handle.draft != file.draft() && offset && handle.has_written)
      fail(ErrorKind::busy, "another writer has changed it meanwhile; open it again");
    if (handle.draft != file.draft() || (file.version() && !is_in_view_of(handle)))
      join_draft(handle, Opening::keeps_content);
    claim_view(handle);
  } catch (const Error& error) {
    throw refusal(file, error);
  }
  Draft& draft = *handle.draft;
  draft.add_author(handle.id());
  const bool is_dirty = draft.in_state<Draft::Dirty>() != nullptr;
  const bool has_bytes_of_others = is_dirty && draft.authors().size() > 1;
  try {
    if (!is_dirty) tree_.images().written_image()->require_writable();
    if (offset > draft.size()) require_room_up_to(file, *offset);
    change(draft);
    handle.has_written = true;
    if (!file.version()) file.touch();
  } catch (const Error& error) {
    const Error cause = refusal(file, error);
    // Bytes that only wait have no old records to go back to.
    if (committing_name(file) == nullptr) throw Error(cause);
    if (has_bytes_of_others) report_failed_draft(file, cause);
    end_draft(file, cause);
    throw Error(cause);
  }
}

// A hole costs its writer nothing, but the commit would have to go through all of it.
void Editor::require_room_up_to(const File& file, uint64_t size) {
  const ImageSet& images = tree_.images();
  uint64_t room = images.volume().space
                      ? images.space().total_bytes
                      : images.space().total_bytes +
                            std::min(images.written_image()->free_bytes(), UINT64_MAX / 2);
  if (Name* name = committing_name(file)) {
    const Target target = target_of(*name);
    room = target.writer->room_for(target.entry()).value_or(room);
  }
  if (size > room) fail(ErrorKind::no_space, "there is room for {} bytes at most", room);
}

void Editor::write(Handle& handle, std::optional<uint64_t> offset, ByteView bytes) {
  change_draft(handle, offset, [&](Draft& draft) {
    const uint64_t at = offset.value_or(draft.size());
    draft.write(at, bytes);
    if (Name* name = committing_name(handle.file())) {
      const Target target = target_of(*name);
      lock_.beside_readers([&] { check_new_bytes(draft, target, at, bytes); });
    }
  });
}

void Editor::resize(Handle& handle, uint64_t size) {
  change_draft(handle, size, [&](Draft& draft) { draft.resize(size); });
}

void Editor::flush(Handle& handle, Closing closing) {
  require_no_failure(handle);
  if (closing == Closing::last_by_opener && has_unsaved_bytes_of(*handle.draft, handle))
    sync(handle);
}

// A reader's sync is for what others have written, as with `sync FILE`.
void Editor::sync(Handle& handle) {
  if (handle.draft) require_no_failure(handle);
  const auto& draft = handle.file().draft();
  if (draft && (draft == handle.draft || draft->in_state<Draft::Dirty>() != nullptr))
    commit_or_rescue(handle.file());
}

void Editor::release(Handle& handle) {
  File& file = handle.file();
  const auto draft = std::exchange(handle.draft, nullptr);
  const bool is_last = --draft->writers == 0;
  if (draft == file.draft() && (is_last || draft->authors().contains(handle.id()))) {
    try {
      commit_or_rescue(file);
    } catch (const Error&) {
      // It is rescued and reported, or other writers may yet complete its last record.
    }
  }
  forget_if_settled(file);
}

void Editor::truncate(Node& node, uint64_t size) {
  const auto handle = open(node, size == 0 ? Opening::truncates : Opening::keeps_content, 0);
  File& file = handle->file();
  try {
    resize(*handle, size);
    if (handle->draft->writers == 1) commit(file);
  } catch (const Error& error) {
    // The caller hears of it, and has written nothing to rescue.
    if (handle->draft == file.draft() && handle->draft->writers == 1 && file.version())
      end_draft(file, error);
    release(*handle);
    throw;
  }
  release(*handle);
}

void Editor::commit(File& file) {
  const auto& draft = file.draft();
  Name* name = committing_name(file);
  if (name == nullptr || !draft || !draft->has_changes()) return;
  shape_new_library(*name->folder, draft->attributes);
  try {
    committer_.save(*name, *draft, target_of(*name));
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::usage || draft->size() > 0 ||
        !has_format_attributes(draft->attributes))
      throw;
    save_with_half_a_format(*name);
  }
}

// setfattr brings one attribute at a time, and an empty file may be closed between two of them.
void Editor::save_with_half_a_format(Name& name) {
  const auto file = name.file;
  Draft& draft = *file->draft();
  const Attributes asked = only_format(draft.attributes);
  std::erase_if(draft.attributes,
                [](const auto& attribute) { return xattr::is_format(attribute.first); });
  committer_.save(name, draft, target_of(name));
  file->open_format = asked;
}

// Shells ignore a failure here, so the bytes are rescued at once, whoever the writer is.
void Editor::commit_or_rescue(File& file) {
  const auto give_up = [&](const Error& error) {
    const Error cause = refusal(file, error);
    // An empty file in a directory of records is only a program's probe.
    const bool is_probe = file.draft()->size() == 0 && file.setting()->is_record && !file.version();
    if (!is_probe) report_failed_draft(file, cause);
    end_draft(file, cause);
    return cause;
  };
  try {
    commit(file);
  } catch (const HalfRecord& error) {
    throw file.draft()->writers > 0 ? refusal(file, error) : give_up(error);
  } catch (const Error& error) {
    throw give_up(error);
  }
}

void Editor::end_draft(File& file, const Error& cause) {
  const auto keeper = file.shared_from_this();
  file.draft()->mark_failed(cause);
  file.set_draft(nullptr);
  if (!file.version() && !file.names().empty())
    file.names().front()->folder->erase(*file.names().front());
  forget_if_settled(file);
}

void Editor::forget_if_settled(File& file) {
  const auto& draft = file.draft();
  if (draft && draft->writers == 0 && (!draft->has_changes() || file.names().empty()) &&
      file.version())
    file.set_draft(nullptr);
  const bool is_settled = !file.draft() && std::ranges::none_of(file.names(), &Name::is_temporary);
  if (is_settled || file.names().empty()) unsettled_.erase(file.shared_from_this());
}

}  // namespace legacyfs
