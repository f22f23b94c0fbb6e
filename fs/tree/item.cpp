#include "fs/tree/item.h"

#include <map>

#include "formats/records/access/keyed_file.h"
#include "formats/records/access/spooled_records.h"
#include "formats/registry.h"
#include "formats/text/carriage.h"
#include "formats/text/catalog.h"
#include "fs/tree/folder.h"
#include "fs/tree/names.h"
#include "fs/tree/record_directory.h"
#include "fs/views/field_views.h"
#include "fs/write/staging.h"

namespace legacyfs {
namespace {

constexpr uint64_t default_nesting = 4;

class UnreadableFile final : public RecordFile {
 public:
  explicit UnreadableFile(const Error& cause)
      : RecordFile({.charset = latin1()}),
        cause_(cause.is_in_medium() ? cause.kind() : ErrorKind::unsupported, cause.what()) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark&) const override {
    return failing_cursor(cause_);
  }

 private:
  Error cause_;
};

class RootEntry final : public Entry {
 public:
  RootEntry(std::shared_ptr<Directory> directory, Attributes labels)
      : directory_(std::move(directory)), labels_(std::move(labels)) {}

  std::string name() const override { return ""; }
  Attributes attributes() const override { return labels_; }
  std::shared_ptr<Directory> open_directory(const Options&) override { return directory_; }

 private:
  std::shared_ptr<Directory> directory_;
  Attributes labels_;
};

}  // namespace

struct Item::Opened {
  std::optional<FileInfo> info;
  std::shared_ptr<Directory> directory;
  std::shared_ptr<RecordFile> file;  // an archive has both
  std::optional<View> automatic_view;
  std::map<View, std::shared_ptr<Content>> contents;
  std::shared_ptr<const RecordIndex> index;
  std::map<size_t, std::shared_ptr<const KeyTable>> alternate_indexes;
};

Item::Item(ItemPlace place, Binding binding)
    : place_(std::move(place)), binding_(std::move(binding)) {}

Item::Item(ItemPlace place, std::shared_ptr<Directory> directory, Attributes labels)
    : place_(std::move(place)) {
  rebind_root(std::move(directory), std::move(labels));
}

Item::~Item() = default;

std::string Item::title() const {
  return place_.context->image_path + (place_.path.empty() ? "" : ": " + place_.path);
}

void Item::open(Opened& opened) {
  try {
    if (!binding_.entry) fail(ErrorKind::not_found, "it is no longer on the medium");
    opened.directory = binding_.entry->open_directory(options());
    if (!opened.directory) opened.file = binding_.entry->open_file(options());
    // What was just written as a file stays one.
    const bool was_written = edits_ && edits_->was_written;
    if (opened.file && !was_written && !is_record() &&
        place_.archive_depth < options().number(option::nesting).value_or(default_nesting)) {
      opened.directory = open_archive(opened.file);
    }
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    opened.file = std::make_shared<UnreadableFile>(error);
  }
  opened.info = opened.directory ? opened.directory->member_info() : opened.file->info();
  if (!opened.info) return;
  opened.info->charset = choose_charset(opened.info->charset, options());
  if (options().has(option::control))
    opened.info->carriage = find_carriage(options().text(option::control));
  if (opened.directory || dynamic_cast<UnreadableFile*>(opened.file.get()) != nullptr) return;
  const bool keeps_own_order =
      opened.file->store() != nullptr && (opened.info->key || !options().has(option::key));
  // A record in the views of records is one, whatever key its file has.
  if (!is_record()) opened.info = with_keys(*opened.info, options());
  if (opened.info->key && !keeps_own_order)
    opened.file =
        std::make_shared<KeyedFile>(opened.file, *opened.info, options().has(option::salvage));
}

Item::Opened& Item::opened() {
  const std::scoped_lock lock(mutex_);
  if (!opened_) {
    auto fresh = std::make_unique<Opened>();
    open(*fresh);
    opened_ = std::move(fresh);
    is_opened_ = true;
  }
  return *opened_;
}

bool Item::is_directory() { return opened().directory != nullptr; }

bool Item::is_record() const { return parent() && parent()->is_sparse(); }
bool Item::is_archive() { return is_directory() && opened().file; }
Attributes Item::labels() const {
  return binding_.entry ? binding_.entry->attributes() : Attributes();
}
View Item::view_in(std::optional<View> tree_view) const {
  return tree_view ? *tree_view : find_view(options().text(option::view, "auto"));
}
timespec Item::modified() const {
  return edits_ && edits_->modified ? *edits_->modified : timespec{.tv_sec = place_.modified};
}

std::optional<FileInfo> Item::info() { return opened().info; }

std::shared_ptr<Folder> Item::folder() {
  const std::scoped_lock lock(mutex_);
  Opened& state = opened();
  if (!state.directory) fail(ErrorKind::not_directory, "{} is not a directory", title());
  if (!folder_) {
    ItemPlace inside = place_;
    inside.archive_depth += state.file ? 1 : 0;
    auto folder = std::make_shared<Folder>(weak_from_this(), std::move(inside));
    folder->bind(state.directory);
    folder_ = std::move(folder);
  }
  return folder_;
}

std::shared_ptr<RecordFile> Item::file() {
  if (is_directory()) fail(ErrorKind::is_directory, "{} is a directory", title());
  return opened().file;
}

View Item::resolve(View view) {
  const std::scoped_lock lock(mutex_);
  const auto records = file();
  Opened& state = opened();
  if (view != View::automatic) return view;
  if (edits_ && edits_->automatic_view) return *edits_->automatic_view;
  if (!state.automatic_view) state.automatic_view = choose_view(*records, *state.info);
  return *state.automatic_view;
}

std::shared_ptr<Content> Item::content(View view) {
  const std::scoped_lock lock(mutex_);
  view = resolve(view);
  Opened& state = opened();
  auto& content = state.contents[view];
  if (!content) content = make_content(view);
  return content;
}

std::shared_ptr<Content> Item::make_content(View view) {
  const Opened& state = opened();
  // Salvage cannot help a file that did not open, and must not show it as empty.
  const bool is_readable = dynamic_cast<UnreadableFile*>(state.file.get()) == nullptr;
  const bool salvage = options().has(option::salvage) && is_readable;
  std::shared_ptr<const RecordFile> records = state.file;
  std::unique_ptr<const Renderer> renderer;
  try {
    renderer = shows_fields(view) && is_readable
                   ? make_field_renderer(
                         view, std::make_shared<cobol::Layout>(options(), *state.info), salvage)
                   : make_renderer(view, *state.info);
  } catch (const Error& error) {
    return std::make_shared<Content>(std::make_shared<UnreadableFile>(error),
                                     make_renderer(View::raw, *state.info), title(), false);
  }
  auto content =
      std::make_shared<Content>(std::move(records), std::move(renderer), title(), salvage);
  if (const auto& cache = place_.context->cache; cache && is_readable)
    content->keep_scan_in(cache, fmt::format("{}/{}", name_of(view), place_.path));
  return content;
}

std::shared_ptr<const RecordIndex> Item::index() {
  const std::scoped_lock lock(mutex_);
  const auto records = file();
  auto& index = opened().index;
  if (!index && records->store() != nullptr) index = {records, records->store()};
  if (!index) index = std::dynamic_pointer_cast<const RecordIndex>(records);
  if (!index) index = std::make_shared<NumberIndex>(*records, options().has(option::salvage));
  return index;
}

std::shared_ptr<const KeyTable> Item::alternate_index(
    size_t key, const std::function<void(KeyTable&, Field)>& fill) {
  const std::scoped_lock lock(mutex_);
  auto& index = opened().alternate_indexes[key];
  if (!index) {
    const FileInfo& own = *opened().info;
    auto table =
        std::make_shared<KeyTable>(own.alternate_keys.at(key).size,
                                   own.key ? own.key->size : sizeof(uint64_t), collation_of(own));
    fill(*table, own.alternate_keys[key]);
    table->sort();
    index = std::move(table);
  }
  return index;
}

std::shared_ptr<Item> Item::as_directory_of_records() {
  const std::scoped_lock lock(mutex_);
  if (!records_) {
    ItemPlace place = place_;
    place.parent.reset();
    place.id = derive_inode(place_.id, "/records");
    records_ = std::make_shared<Item>(std::move(place), std::make_shared<RecordDirectory>(*this),
                                      Attributes());
  }
  return records_;
}

void Item::forget_deleted_records() {
  if (records_) static_cast<RecordDirectory&>(records_->folder()->directory()).forget_deleted();
}

void Item::add_reader(std::optional<View> tree_view) {
  set_last_tree_view(tree_view);
  ++readers_;
}

std::optional<View> Item::last_tree_view() {
  const std::scoped_lock lock(mutex_);
  return last_tree_view_;
}

void Item::set_last_tree_view(std::optional<View> tree_view) {
  const std::scoped_lock lock(mutex_);
  last_tree_view_ = tree_view;
}

const Staging* Item::staging_for(std::optional<View> tree_view) const {
  const Staging* staging = edits_ ? edits_->staging.get() : nullptr;
  const bool is_shown =
      staging != nullptr &&
      (!is_on_medium() || (staging->is_dirty && view_in(staging->tree_view) == view_in(tree_view)));
  return is_shown ? staging : nullptr;
}

Edits& Item::edits() {
  if (!edits_) edits_ = std::make_unique<Edits>();
  return *edits_;
}

void Item::touch() { clock_gettime(CLOCK_REALTIME, &edits().modified.emplace()); }

void Item::bind(Binding binding, bool keeps_records, bool is_usable) {
  binding_ = std::move(binding);
  const std::unique_ptr<Opened> old = std::move(opened_);
  is_opened_ = false;
  links_ = 1;
  if (!is_usable || !binding_.entry) return;
  if (folder_ && is_directory()) folder_->bind(opened().directory);
  if (records_) records_->folder()->refresh();
  if (!keeps_records || !old || is_directory() || info()->key || file()->store() != nullptr) return;
  opened().automatic_view = old->automatic_view;
  for (const auto& [view, earlier] : old->contents) content(view)->continue_from(*earlier);
}

void Item::rebind_root(std::shared_ptr<Directory> directory, Attributes labels) {
  bind({.entry = std::make_shared<RootEntry>(std::move(directory), std::move(labels)), .order = 1});
}

void Item::take_over(Item& other) {
  bind(other.binding_);
  other.bind({});
  edits().is_format_free = other.edits().is_format_free;
  if (edits().attributes.empty()) edits().attributes = other.edits().attributes;
}

std::shared_ptr<RecordFile> Item::copy_of_records() {
  auto copy = std::make_shared<SpooledRecords>(*info());
  for_each_record(*file(), [&](ByteView record) { copy->add(record); });
  return copy;
}

}  // namespace legacyfs
