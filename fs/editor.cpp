#include "fs/editor.h"

#include "devices/log.h"
#include "formats/access/record_access.h"
#include "formats/text.h"
#include "fs/names.h"
#include "fs/option_table.h"
#include "fs/staging/plan.h"

namespace legacyfs {
namespace {

Location location_of(Node& node) {
  auto location = node.location();
  if (!location) fail(ErrorKind::read_only, "this part of the tree is only read");
  return *std::move(location);
}

Error refusal(const Item& item, const Error& cause) {
  return cause.within("cannot write " + item.place().path);
}

// What the item would replace on the medium: its own entry, or one that an editor has moved away.
Item* predecessor_of(Item& item, Folder& folder) {
  return item.is_on_medium() ? &item : folder.set_aside_from(item.name());
}

bool has_entries(Item& directory) {
  return std::ranges::any_of(directory.folder()->children(),
                             [](const auto& child) { return child.second->is_on_medium(); });
}

// Runs `work`, and puts the action and the path in front of its error.
void attempt(std::string_view action, const Item& directory, const std::string& name,
             const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    const std::string& path = directory.place().path;
    throw error.within(
        fmt::format("cannot {} {}{}{}", action, path, path.empty() ? "" : "/", name));
  }
}

}  // namespace

void Editor::create(Node& directory, const std::string& name, bool awaits_attributes) {
  const Location parent = location_of(directory);
  attempt("create", *parent.item, name, [&] {
    const auto folder = parent.item->folder();
    if (const View view = parent.item->view_in(parent.tree_view);
        is_only_read(view) || shows_records(view)) {
      fail(ErrorKind::read_only, "no file is made in the {} view", name_of(view));
    }
    const bool is_temporary = folder->is_temporary(name);
    if (is_temporary &&
        parent.item->place().archive_depth + (parent.item->is_archive() ? 1 : 0) > 0) {
      fail(ErrorKind::read_only, "archives are only read");
    }
    const auto item = folder->add(is_temporary ? name : folder->listed_name(name));
    item->edits().is_temporary = is_temporary;
    item->touch();
    stage(*item, parent.tree_view, true).awaits_attributes = awaits_attributes;
    unsettled_.insert(item);
  });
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
                                          !has_entries(*owner)) {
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

void Editor::set_modified(Node& node, timespec time) {
  if (const auto location = node.location()) {
    Edits& edits = location->item->edits();
    edits.modified = time;
    edits.is_time_set = edits.staging != nullptr;
  }
}

// Label fields are kept for the commit of a new file, and mean nothing for one that exists.
void Editor::set_attribute(Node& node, const std::string& name, const std::string& value) {
  const auto [item, tree_view] = location_of(node);
  Edits& edits = item->edits();
  const bool is_format = name == "user.recfm" || name == "user.lrecl" || name == "user.blksize" ||
                         name == "user.dsorg" || name == "user.legacyfs.key";
  if (is_format) with_format_attributes({}, {{name, value}});
  const bool is_staged = edits.staging && edits.staging->is_dirty;
  if (item->is_on_medium() && !is_staged) {
    const Attributes present = node.attributes();
    const bool is_same = std::ranges::count(present, std::pair(name, to_upper(value))) > 0;
    if (!is_format || (is_same && !edits.is_format_free) || !item->info()) return;
    const bool is_empty = item->is_directory() ? !has_entries(*item) : node.status().size == 0;
    if (is_empty && item->parent() && !item->parent()->directory().member_info())
      edits.is_format_free = true;
    if (!is_empty && (item->is_directory() || !edits.is_format_free)) {
      if (is_same || name == "user.blksize" || name == "user.legacyfs.key") return;
      fail(ErrorKind::not_permitted, "cannot set {} of {}: a file with records keeps its format",
           name, item->place().path);
    }
  }
  const Attributes before = edits.attributes;
  std::erase_if(edits.attributes, [&](const auto& attribute) { return attribute.first == name; });
  edits.attributes.emplace_back(name, value);
  if (!item->is_on_medium() || is_staged) return;
  try {
    reformat(item, tree_view);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::usage) return;  // the other attributes are still to come
    edits.attributes = before;
    throw refusal(*item, error);
  }
}

void Editor::reformat(const std::shared_ptr<Item>& item, std::optional<View> tree_view) {
  if (item->is_directory())
    return committer_.make_directory(*item, *item->parent(), item->edits().attributes);
  keep_content(*item, tree_view);
  const auto staging = item->edits().staging;
  if (!staging) return;
  try {
    commit(*item);
  } catch (const Error&) {
    staging->is_dirty = false;
    release(item);
    throw;
  }
  release(item);
}

void Editor::make_directory(Node& directory, const std::string& name,
                            const Attributes& attributes) {
  const Location parent = location_of(directory);
  attempt("make", *parent.item, name, [&] {
    const auto folder = parent.item->folder();
    const auto item = folder->add(folder->listed_name(name));
    try {
      item->edits().attributes = attributes;
      committer_.make_directory(*item, *folder, attributes);
    } catch (...) {
      folder->erase(*item);
      throw;
    }
    item->edits().is_format_free = item->info() && attributes.empty();
  });
}

void Editor::remove(Node& directory, const std::string& name, NodeType type) {
  const Location parent = location_of(directory);
  attempt("remove", *parent.item, name, [&] {
    const auto folder = parent.item->folder();
    const auto item = folder->find(name);
    if (!item) fail(ErrorKind::not_found, "there is none");
    // An archive's members cannot be removed, so it goes whole.
    if (type == NodeType::directory && !item->is_directory() &&
        !sample_records(*item->file(), 1).empty()) {
      fail(ErrorKind::not_empty, "it has records");
    }
    if (item->is_directory() && !item->is_archive() &&
        (!item->folder()->children().empty() || item->folder()->damage())) {
      fail(ErrorKind::not_empty, "it is not empty");
    }
    const auto successor = item->is_set_aside() ? folder->find(item->edits().home_name) : nullptr;
    if (successor && !successor->is_on_medium()) {
      successor->take_over(*item);
    } else if (item->is_on_medium()) {
      committer_.remove(*item, *folder);
    }
    folder->erase(*item);
    release(item);
  });
}

void Editor::rename(Node& directory, const std::string& name, Node& new_directory,
                    const std::string& new_name, bool may_replace) {
  const Location parent = location_of(directory);
  attempt("rename", *parent.item, name + " to " + new_name, [&] {
    if (directory.inode() != new_directory.inode())
      fail(ErrorKind::cross_device, "files move between directories by being copied");
    const auto folder = parent.item->folder();
    const auto item = folder->find(name);
    const auto target = folder->find(new_name);
    if (!item) fail(ErrorKind::not_found, "there is none");
    if (target == item) return;
    if (target && !may_replace) fail(ErrorKind::exists, "that exists");
    if (target && target->is_directory() && !target->folder()->children().empty())
      fail(ErrorKind::not_empty, "that is not empty");
    const bool is_legal = !is_temporary_name(new_name) ||
                          folder->set_aside_from(new_name) != nullptr ||
                          (target && target->is_on_medium() && !target->is_set_aside());
    if (is_legal) return rename_to_legal(item, *folder, new_name, target);

    if (item->is_directory()) fail(ErrorKind::bad_name, "a directory cannot have a temporary name");
    if (item->is_on_medium())
      folder->directory().require_changeable(*item->binding().entry, item->options());
    if (target) remove(directory, new_name, NodeType::file);
    item->set_last_tree_view(parent.tree_view);
    folder->move_to_temporary(item, new_name);
    unsettled_.insert(item);
  });
}

void Editor::rename_to_legal(const std::shared_ptr<Item>& item, Folder& folder,
                             const std::string& new_name, const std::shared_ptr<Item>& target) {
  Item* replaced =
      target && target->is_on_medium() ? target.get() : folder.set_aside_from(new_name);
  const std::string listed = target ? target->name() : folder.listed_name(new_name);
  const auto old_options = item->place().options;
  const bool was_temporary = std::exchange(item->edits().is_temporary, false);
  item->set_options(folder.place_for(listed, {}).options);
  try {
    if (!item->is_on_medium()) {
      stage(*item, std::nullopt).is_dirty = true;
      commit(*item, listed, replaced);
    } else if (replaced != item.get()) {
      committer_.rename(*item, folder,
                        replaced != nullptr ? replaced->binding().name : folder.stored_name(listed),
                        replaced);
    }
  } catch (...) {
    item->edits().is_temporary = was_temporary;
    item->set_options(old_options);
    throw;
  }
  if (target) folder.erase(*target);
  folder.move_to_legal(item, listed);
  for (const auto& aside : folder.take_superseded()) unsettled_.insert(aside);
  if (target) release(target);
  release(item);
}

void Editor::link(Node& file, Node& directory, const std::string& name,
                  const Attributes& attributes) {
  const Location parent = location_of(directory);
  attempt("link", *parent.item, name, [&] {
    const auto folder = parent.item->folder();
    const auto item = location_of(file).item;
    commit(*item);
    if (item->parent() != folder || !item->is_on_medium() || folder->is_temporary(name)) {
      fail(ErrorKind::not_permitted, "only a member can have a second name, in its own library");
    }
    committer_.link(*item, *folder, folder->stored_name(name), label_attributes(attributes));
  });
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
