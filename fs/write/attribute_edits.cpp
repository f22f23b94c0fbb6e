// Times and extended attributes, through which a copy brings its format and labels.
#include "devices/base/strings.h"
#include "fs/write/editor.h"
#include "fs/write/plan.h"

namespace legacyfs {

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
    const bool is_empty =
        item->is_directory() ? !item->folder()->has_stored_items() : node.status().size == 0;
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

}  // namespace legacyfs
