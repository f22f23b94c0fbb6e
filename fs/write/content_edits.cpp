// The bytes of files: staging, checking and committing them.
#include "devices/base/log.h"
#include "formats/records/access/record_access.h"
#include "fs/write/editor.h"
#include "fs/write/plan.h"

namespace legacyfs {
namespace {

// What the item would replace on the medium: its own entry, or one that an editor has moved away.
Item* predecessor_of(Item& item, Folder& folder) {
  return item.is_on_medium() ? &item : folder.set_aside_from(item.name());
}

}  // namespace

Location Editor::location_of(Node& node) {
  auto location = node.location();
  if (!location) fail(ErrorKind::read_only, "this part of the tree is only read");
  return *std::move(location);
}

Error Editor::refusal(const Item& item, const Error& cause) {
  return cause.within("cannot write " + item.place().path);
}

Writer Editor::open(Node& file, bool truncates) {
  const auto [item, tree_view] = location_of(file);
  try {
    if (item->is_on_medium()) {
      if (const View view = item->view_in(tree_view); is_only_read(view))
        fail(ErrorKind::read_only, "the {} view is only read", name_of(view));
      const auto folder = item->parent();
      if (!folder) fail(ErrorKind::stale, "it has to be looked up again");
      folder->directory().require_changeable(*item->binding().entry, item->options());
      folder->directory().room_for(item->binding().entry.get());
      const auto& staging = item->edits().staging;
      if (staging && item->view_in(staging->tree_view) != item->view_in(tree_view)) {
        if (staging->is_dirty) fail(ErrorKind::busy, "it is being written in another view");
        abandon(*item, Error(ErrorKind::busy, "it was written in another view meanwhile"));
      }
    }
    ++stage(*item, tree_view, truncates).writers;
  } catch (const Error& error) {
    throw refusal(*item, error);
  }
  unsettled_.insert(item);
  return {item, item->edits().staging};
}

void Editor::guard(const Writer& writer, const std::function<void()>& step) {
  if (writer.staging->failure) throw Error(*writer.staging->failure);
  try {
    step();
  } catch (const Error& error) {
    abandon(*writer.item, refusal(*writer.item, error));
    throw refusal(*writer.item, error);
  }
}

void Editor::abandon(Item& item, const Error& cause) {
  const auto staging = std::exchange(item.edits().staging, nullptr);
  staging->failure = cause;
  item.edits().is_time_set = false;
  if (const auto folder = item.parent(); folder && !item.is_on_medium()) folder->erase(item);
}

void Editor::write(const Writer& writer, uint64_t offset, ByteView bytes) {
  guard(writer, [&] {
    writer.staging->write(offset, bytes);
    writer.item->edits().is_time_set = false;
    if (!writer.item->is_on_medium()) writer.item->touch();
    check_new_bytes(*writer.item, offset, bytes);
  });
}

// Shells ignore errors from close, so bytes that come in order are checked at once.
void Editor::check_new_bytes(Item& item, uint64_t offset, ByteView bytes) {
  Staging& staging = *item.edits().staging;
  const auto folder = item.parent();
  if (!folder || (item.edits().is_temporary && !item.is_on_medium())) return;
  Item* replaced = predecessor_of(item, *folder);
  if (staging.awaits_attributes && (replaced == nullptr || replaced->edits().is_format_free))
    return;
  if (!staging.checker && offset == staging.saved_size) {
    const Plan plan(item, *folder, replaced);
    if (plan.start() != offset) return;
    staging.checker = std::make_unique<RecordParser>(
        plan.encoding(), folder->is_sparse() || (plan.appends() && item.info()->key));
    staging.checked_size = offset;
    staging.room = folder->directory().room_for(
        replaced == nullptr ? nullptr : replaced->binding().entry.get());
    if (plan.appends())
      staging.room -= std::min(
          staging.room, item.content(item.view_in(staging.tree_view))->summary().record_bytes);
  }
  if (!staging.checker || offset != staging.checked_size) return;
  staging.checker->feed(bytes);
  staging.checked_size += bytes.size();
  std::vector<ByteView> records;
  staging.checker->take_records(records);
  uint64_t number =
      staging.checker->shape().records - records.size() + (staging.saved_size > 0 ? 1 : 0);
  for (const ByteView record : records) {
    folder->directory().check_record(
        item.edits().home_name.empty() ? item.name() : item.edits().home_name, record, ++number);
    if (!folder->is_sparse() && item.index()->get(key_in(record, *item.info()->key)))
      fail(ErrorKind::exists, "a new record has a duplicate key");
  }
  if (staging.checker->shape().bytes > staging.room)
    fail(ErrorKind::no_space, "the medium has room for {} more bytes at most", staging.room);
}

void Editor::resize(const Writer& writer, uint64_t size) {
  guard(writer, [&] { writer.staging->resize(size); });
}

void Editor::flush(const Writer& writer) {
  if (writer.staging->has_new_data || writer.staging->failure) sync(writer);
}

// Half a record may yet be completed, so that alone abandons nothing.
void Editor::sync(const Writer& writer) {
  std::optional<Error> incomplete;
  guard(writer, [&] {
    try {
      commit(*writer.item);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::bad_record) throw;
      writer.staging->was_reported = true;
      incomplete = refusal(*writer.item, error);
    }
  });
  if (incomplete) throw Error(*incomplete);
}

void Editor::commit(Item& item, const std::string& new_name, Item* replaced) {
  const auto folder = item.parent();
  const Edits& edits = item.edits();
  if (!folder || !edits.staging || !edits.staging->is_dirty ||
      (edits.is_temporary && !item.is_on_medium()))
    return;
  // A library that was just made takes the format that its first member brings.
  if (const auto owner = folder->owner(); owner->edits().is_format_free &&
                                          has_format_attributes(edits.attributes) &&
                                          !folder->has_stored_items()) {
    committer_.make_directory(*owner, *owner->parent(), edits.attributes);
  }
  committer_.save(item, *folder, new_name.empty() ? item.name() : new_name,
                  new_name.empty() ? predecessor_of(item, *folder) : replaced);
  for (const auto& aside : folder->take_superseded()) unsettled_.insert(aside);
}

void Editor::commit_unheard(const std::shared_ptr<Item>& item) {
  const auto staging = item->edits().staging;
  if (!staging) return;
  try {
    if (staging->was_reported)
      return abandon(*item, Error(ErrorKind::bad_record, "the change was abandoned"));
    commit(*item);
  } catch (const Error& error) {
    const bool is_lost = staging->size() > 0;
    const std::string message = refusal(*item, error).what() +
                                (is_lost ? "; " + rescue_.save(*staging, item->place().path) : "");
    // An empty file in a directory of records is only a program's probe.
    if (is_lost || item->is_on_medium() || !item->parent() || !item->parent()->is_sparse())
      unsaved_.push_back(message);
    log::error(message);
    abandon(*item, error);
  }
}

void Editor::close(const Writer& writer) {
  if (--writer.staging->writers == 0 && !writer.staging->failure) commit_unheard(writer.item);
  release(writer.item);
}

// Drops what the medium has by now.
void Editor::release(const std::shared_ptr<Item>& item) {
  Edits& edits = item->edits();
  if (edits.staging && edits.staging->writers == 0 && item->is_on_medium() &&
      !edits.staging->is_dirty)
    edits.staging.reset();
  if (!item->parent() || (!edits.staging && !edits.is_temporary)) unsettled_.erase(item);
}

std::vector<std::string> Editor::finish() {
  for (const auto& item : std::vector(unsettled_.begin(), unsettled_.end())) commit_unheard(item);
  for (const auto& item : std::exchange(unsettled_, {})) {
    const Edits& edits = item->edits();
    if (!item->parent() || !edits.is_temporary) continue;
    const std::string fate = item->is_set_aside() ? "the file is still " + edits.home_name
                             : edits.staging      ? rescue_.save(*edits.staging, item->place().path)
                                                  : "it was damaged, and is gone";
    unsaved_.push_back(fmt::format("{} is a temporary name, which the medium does not keep; {}",
                                   item->place().path, fate));
    log::error(unsaved_.back());
  }
  return std::exchange(unsaved_, {});
}

}  // namespace legacyfs
