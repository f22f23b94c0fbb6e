// The names in a directory: making, removing and changing them.
#include "fs/tree/names.h"
#include "fs/write/editor.h"
#include "fs/write/plan.h"

namespace legacyfs {

namespace {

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

}  // namespace legacyfs
