#include "fs/write/committer.h"

#include <ctime>

#include "devices/base/strings.h"
#include "formats/records/access/differences.h"
#include "formats/records/access/keyed_file.h"
#include "fs/tree/names.h"
#include "fs/write/plan.h"

namespace legacyfs {
namespace {

bool has_same_records(const RecordFile& old, const RecordFile& wanted) {
  const auto old_cursor = old.scan();
  RecordBatch old_batch;
  size_t index = 0;
  const auto has_next = [&] {
    while (index >= old_batch.records.size()) {
      index = 0;
      if (!old_cursor->next(old_batch) || old_batch.damage) return false;
    }
    return true;
  };
  const auto cursor = wanted.scan();
  for (RecordBatch batch; cursor->next(batch);) {
    for (const ByteView record : batch.records) {
      if (!has_next() || !same_bytes(record, old_batch.records[index++])) return false;
    }
  }
  return !has_next() && !old_batch.damage;
}

// An empty indexed file is loaded instead, or all its records would lie in overflow.
bool changes_by_record(Item& item, const FileInfo& info) {
  const auto file = item.file();
  if (const auto* keyed = dynamic_cast<const KeyedFile*>(file.get()))
    keyed->require_sequential_base();
  return file->store() != nullptr && (!info.key || !sample_records(*file, 1).empty());
}

NewFile describe(Item& item, std::string name, const RecordFile& records, Options options) {
  const Edits& edits = item.edits();
  return {.name = std::move(name),
          .records = records,
          .options = std::move(options),
          .now = std::time(nullptr),
          .modified = edits.is_time_set ? std::optional(edits.modified->tv_sec) : std::nullopt,
          .labels = label_attributes(edits.attributes)};
}

}  // namespace

Staging& stage(Item& item, std::optional<View> tree_view, bool truncates) {
  std::shared_ptr<Staging>& staging = item.edits().staging;
  if (!staging) {
    const View view = item.view_in(tree_view);
    const bool has_base = item.is_on_medium() && !truncates;
    if (has_base && item.content(view)->summary().first_damage) {
      fail(ErrorKind::not_permitted, "it is damaged, so it can only be replaced whole");
    }
    staging =
        std::make_shared<Staging>(tree_view, has_base ? item.content(view)->summary().size : 0,
                                  [&item, view](uint64_t offset, size_t size) {
                                    return item.content(view)->read(offset, size);
                                  });
  }
  if (truncates) staging->resize(0);
  return *staging;
}

void keep_content(Item& item, std::optional<View> tree_view) {
  if (item.is_directory() || item.content(item.view_in(tree_view))->summary().first_damage) return;
  Staging& staging = stage(item, tree_view);
  staging.leave_medium();
  staging.saved_size = 0;
  staging.is_dirty = true;
}

Change Committer::change(const std::function<Change()>& writes) {
  Change done;
  try {
    images_.change([&] { done = writes(); });
  } catch (...) {
    // The system may have changed its own state before it failed.
    try {
      reload();
    } catch (const Error&) {
      // The first error says more; later requests meet this one.
    }
    throw;
  }
  return done;
}

void Committer::reload() {
  images_.reload();
  root_.rebind_root(images_.volume().root, images_.volume().labels);
}

void Committer::bind(Item& item, Folder& folder, const Change& done, const std::string& stored_name,
                     bool was_appended) {
  item.bind(
      {done.entry, stored_name, item.is_on_medium() ? item.binding().order : folder.next_order()},
      was_appended, !done.moves_others);
  if (done.moves_others) reload();
}

void Committer::save(Item& item, Folder& folder, const std::string& file_name, Item* replaced) {
  Directory& directory = folder.directory();
  const std::string name =
      replaced != nullptr ? replaced->binding().name : folder.stored_name(file_name);
  Entry* entry = replaced != nullptr ? replaced->binding().entry.get() : nullptr;
  if (entry != nullptr) directory.require_changeable(*entry, item.options());
  Plan plan(item, folder, replaced);
  plan.settle();
  const auto old_file = replaced != nullptr && !plan.has_new_format() ? replaced->file() : nullptr;
  const bool has_new_records_only =
      plan.appends() && !old_file->info().key && old_file->store() == nullptr;
  if (!has_new_records_only) plan.store_whole();
  if (replaced != nullptr && replaced != &item &&
      (replaced->is_set_aside() || replaced->is_in_use())) {
    keep_content(*replaced, replaced->last_tree_view());
  }

  Staging& staging = *item.edits().staging;
  const bool is_unchanged = entry != nullptr && !plan.has_new_format() &&
                            (plan.appends() ? plan.start() == staging.size()
                                            : has_same_records(*replaced->file(), *plan.records()));
  const Change done = is_unchanged ? Change{replaced->binding().entry} : change([&] {
    if (entry != nullptr) directory.room_for(entry);
    if (plan.appends()) {
      if (const auto appended =
              directory.append(describe(item, name, *plan.records(), plan.options()), *entry))
        return *appended;
      plan.store_whole();
    }
    const auto records = plan.records();
    if (old_file && changes_by_record(*replaced, plan.info())) {
      apply_differences(*old_file, *old_file->store(), *records);
      return Change{replaced->binding().entry};
    }
    NewFile file = describe(item, name, *records, plan.options());
    file.has_new_format = plan.has_new_format();
    return directory.store(file, entry);
  });

  if (replaced != nullptr && replaced != &item) item.take_over(*replaced);
  Edits& edits = item.edits();
  edits.is_format_free = plan.is_format_free();
  edits.was_written = true;
  if (!is_unchanged) item.forget_deleted_records();
  if (item.view_in(staging.tree_view) == View::automatic)
    edits.automatic_view = staging.size() > 0 ? std::optional(plan.encoding().view) : std::nullopt;
  if (!is_unchanged && !edits.is_time_set) item.touch();
  edits.is_time_set = false;
  staging.saved_size = plan.ends_between_records() ? staging.size() : 0;
  staging.is_dirty = staging.has_new_data = false;
  bind(item, folder, done, name, plan.appends());
}

void Committer::remove(Item& item, Folder& folder) {
  folder.directory().require_changeable(*item.binding().entry, item.options());
  if (item.is_in_use()) keep_content(item, item.last_tree_view());
  const Change done = change([&] { return folder.directory().remove(*item.binding().entry); });
  item.bind({});
  folder.erase(item);
  if (done.moves_others) reload();
}

void Committer::rename(Item& item, Folder& folder, const std::string& stored_name, Item* replaced) {
  Directory& directory = folder.directory();
  directory.require_changeable(*item.binding().entry, item.options());
  Entry* entry = replaced != nullptr ? replaced->binding().entry.get() : nullptr;
  if (entry != nullptr) directory.require_changeable(*entry, replaced->options());
  if (entry != nullptr && (replaced->is_set_aside() || replaced->is_in_use()))
    keep_content(*replaced, replaced->last_tree_view());
  const Change done =
      change([&] { return directory.rename(*item.binding().entry, stored_name, entry); });
  if (replaced != nullptr) replaced->bind({});
  bind(item, folder, done, stored_name, true);
}

void Committer::link(Item& item, Folder& folder, const std::string& stored_name,
                     const Attributes& labels) {
  folder.directory().require_changeable(*item.binding().entry, item.options());
  change([&] { return folder.directory().link(*item.binding().entry, stored_name, labels); });
  reload();
}

void Committer::make_directory(Item& item, Folder& folder, const Attributes& attributes) {
  Directory& directory = folder.directory();
  const Options options = with_format_attributes(item.options(), attributes);
  const std::string name = folder.stored_name(item.name());
  const Spool nothing;
  const auto records =
      parsed_records(nothing, 0, {.view = View::raw}, directory.new_file(options, {}));
  if (item.is_on_medium() && (!item.info() || item.info()->format == records->info().format))
    return;
  bind(item, folder, change([&] {
         if (item.is_on_medium()) directory.remove(*item.binding().entry);
         return directory.make_directory(describe(item, name, *records, options));
       }),
       name);
}

}  // namespace legacyfs
