// Times and extended attributes, through which a copy brings its format and labels.
#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "fs/tree/attributes.h"
#include "fs/write/editor.h"

namespace legacyfs {

// Tools fail if they cannot set a time, so it is accepted where the medium has no field for it.
void Editor::set_modified(Node& node, timespec time) {
  const auto file = node.file_to_change();
  if (!file) return;
  if (const auto& draft = file->draft(); draft && (draft->has_changes() || !file->version())) {
    draft->date = time;
    return;
  }
  bool is_kept = file->stored_name() == nullptr || file->setting()->is_record;
  try {
    for (Name* name : std::vector(file->names().begin(), file->names().end())) {
      if (name->slot) is_kept |= committer_.set_date(*name, time.tv_sec);
    }
  } catch (const Error& error) {
    throw error.within("cannot date " + file->setting()->path);
  }
  if (!is_kept)
    log::warning(file->setting()->title() +
                 ": the medium keeps no date for it, so this one lasts until the unmount");
  file->touch(time);
}

// Label fields go with the bytes of a draft, and mean nothing for a file that is stored.
void Editor::set_attribute(Node& node, const std::string& name, const std::string& value) {
  const bool is_format = xattr::is_format(name);
  if (is_format) with_format_attributes({}, {{name, value}});
  const auto file = file_of(node);
  if (const auto& draft = file->draft(); draft && (draft->has_changes() || !file->version()))
    return set_value(draft->attributes, name, value);
  if (!is_format || !file->version() || !file->version()->info()) return;
  const bool is_same = value_of(node.attributes(), name) == to_upper(value);
  if (is_same && (!file->open_format || name == xattr::lengths)) return;

  const Name* stored = file->stored_name();
  const bool is_empty =
      file->is_directory() ? !file->folder().has_stored_files() : node.status().size == 0;
  const bool is_free = stored != nullptr && (is_empty ? !stored->folder->member_info()
                                                      : file->open_format && !file->is_directory());
  if (!is_free) {
    if (is_same || name == xattr::blksize || name == xattr::key || name == xattr::lengths) return;
    fail(ErrorKind::not_permitted, "cannot set {} of {}: a file with records keeps its format",
         name, file->setting()->path);
  }
  const auto before = file->open_format;
  Attributes asked = before.value_or(Attributes());
  set_value(asked, name, value);
  file->open_format = asked;
  try {
    reformat(*file, node.tree_view(), asked);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::usage) return;  // the other attributes are still to come
    file->open_format = before;
    throw refusal(*file, error);
  }
}

void Editor::reformat(File& file, TreeView tree_view, const Attributes& attributes) {
  Name& name = *file.stored_name();
  if (file.is_directory()) return committer_.make_directory(name.file, target_of(name), attributes);
  if (file.draft()) file.draft()->leave_base();
  const View view = file.setting()->view_in(tree_view);
  Draft copy(tree_view, file.version(), view);
  copy.leave_base();
  copy.attributes = attributes;
  if (copy.size() > 0)
    set_value(copy.attributes, xattr::view, std::string(name_of(file.version()->resolve(view))));
  copy.date = file.touched();
  committer_.save(name, copy, target_of(name));
}

// A library that was just made takes the format that its first member brings.
void Editor::shape_new_library(Folder& folder, const Attributes& attributes) {
  File& library = folder.owner();
  if (folder.directory() == nullptr || !library.open_format || !has_format_attributes(attributes) ||
      folder.has_stored_files())
    return;
  reformat(library, std::nullopt, only_format(attributes));
}

}  // namespace legacyfs
