#include "fs/tree/version.h"

#include <map>

#include "formats/registry.h"
#include "formats/text/carriage.h"
#include "formats/text/catalog.h"
#include "fs/views/field_views.h"
#include "fs/views/record_lengths.h"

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

class SpooledEntry final : public Entry {
 public:
  SpooledEntry(std::shared_ptr<RecordFile> records, Attributes labels,
               std::optional<Timestamp> date)
      : records_(std::move(records)), labels_(std::move(labels)), date_(date) {}

  std::string name() const override { return ""; }
  std::optional<Timestamp> modified() const override { return date_; }
  Attributes attributes() const override { return labels_; }
  std::shared_ptr<RecordFile> open_file(const Options&) override { return records_; }

 private:
  std::shared_ptr<RecordFile> records_;
  Attributes labels_;
  std::optional<Timestamp> date_;
};

}  // namespace

struct Version::Opened {
  std::optional<FileInfo> info;
  std::shared_ptr<Directory> directory;
  std::shared_ptr<RecordFile> file;  // an archive has both
  bool is_readable = true;
  std::shared_ptr<KeyedFile> reordered;
  std::optional<Verdict> verdict;
  std::map<View, std::shared_ptr<Content>> contents;
  std::shared_ptr<const cobol::Layout> layout;
  std::optional<std::string> lengths;
  std::shared_ptr<const RecordIndex> index;
  std::map<size_t, std::shared_ptr<const KeyTable>> alternate_indexes;
};

Version::Version(std::shared_ptr<const Setting> setting, std::shared_ptr<const Slot> slot,
                 Written written)
    : setting_(std::move(setting)), slot_(std::move(slot)), written_(written) {}

Version::~Version() = default;

Attributes Version::labels() const {
  return slot_->entry ? slot_->entry->attributes() : Attributes();
}

std::optional<Timestamp> Version::date() const {
  return slot_->entry ? slot_->entry->modified() : std::nullopt;
}

bool Version::may_nest() const {
  return !setting_->is_record &&
         setting_->archive_depth < options().number(option::nesting).value_or(default_nesting);
}

// A listing asks this of every file, so nothing of one that holds no archive is kept.
std::shared_ptr<Directory> Version::open_beside() {
  Entry* entry = slot_->entry.get();
  if (entry == nullptr || !may_nest()) return nullptr;
  try {
    if (auto own = entry->open_beside(); own || !entry->may_hold_archive()) return own;
    if (entry->open_directory(options())) return nullptr;
    return open_archive(entry->open_file(options()), Archive::Placement::beside);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    return nullptr;  // reading the file says why
  }
}

void Version::open(Opened& opened) {
  try {
    if (!slot_->entry) fail(ErrorKind::not_found, "it is no longer on the medium");
    opened.directory = slot_->entry->open_directory(options());
    if (!opened.directory) opened.file = slot_->entry->open_file(options());
    if (opened.file && !written_.stays_file && may_nest())
      opened.directory = open_archive(opened.file, Archive::Placement::in_place);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    opened.file = std::make_shared<UnreadableFile>(error);
    opened.is_readable = false;
  }
  opened.info = opened.directory ? opened.directory->member_info() : opened.file->info();
  if (!opened.info) return;
  opened.info->charset = choose_charset(opened.info->charset, options());
  if (options().has(option::control))
    opened.info->carriage = find_carriage(options().text(option::control));
  // A record in the views of records is one, whatever key its file has.
  if (opened.directory || !opened.is_readable || setting_->is_record) return;
  const bool keeps_own_order =
      opened.file->store() != nullptr && (opened.info->key || !options().has(option::key));
  opened.info = with_keys(*opened.info, options());
  if (opened.info->key && !keeps_own_order)
    opened.reordered =
        std::make_shared<KeyedFile>(opened.file, *opened.info, options().has(option::salvage));
}

Version::Opened& Version::opened() {
  const std::scoped_lock lock(mutex_);
  if (!opened_) {
    auto fresh = std::make_unique<Opened>();
    open(*fresh);
    opened_ = std::move(fresh);
    is_opened_ = true;
  }
  return *opened_;
}

Version::Opened& Version::opened_file() {
  if (is_directory()) fail(ErrorKind::is_directory, "{} is a directory", setting_->title());
  return opened();
}

void Version::close() {
  opened_.reset();
  is_opened_ = false;
}

std::shared_ptr<Directory> Version::directory() { return opened().directory; }
bool Version::is_archive() { return is_directory() && opened().file; }
std::shared_ptr<RecordFile> Version::records() {
  return opened_file().reordered ? opened().reordered : opened().file;
}
std::shared_ptr<RecordFile> Version::stored_records() { return opened_file().file; }
std::shared_ptr<const KeyedFile> Version::reordered() { return opened_file().reordered; }

const std::optional<FileInfo>& Version::info() {
  const std::scoped_lock lock(mutex_);
  const Opened& state = opened();
  if (!state.directory && !setting_->is_record && is_code_page_open(*state.info, options()))
    verdict();
  return state.info;
}

// A record in the views of records has what was decided for its file.
Verdict Version::judge(size_t reach) {
  const FileInfo& own = *opened_file().info;
  return setting_->is_record ? judge_records(*records(), own)
                             : judge_file(records(), own, options(), reach);
}

void Version::adopt(Verdict verdict) {
  Opened& state = opened();
  if (state.info->charset != verdict.charset) state.info->charset = verdict.charset;
  state.verdict = std::move(verdict);
}

const Verdict& Version::verdict() {
  const std::scoped_lock lock(mutex_);
  if (!opened_file().verdict) adopt(judge(furthest_look));
  return *opened().verdict;
}

Verdict Version::glance() {
  const std::scoped_lock lock(mutex_);
  return judge(telling_bytes_of_file);
}

View Version::resolve(View view) {
  opened_file();
  if (view != View::automatic) return view;
  return written_.automatic_view ? *written_.automatic_view : verdict().view;
}

// A keyed file has none, and a look at it may cost a sort.
std::shared_ptr<RecordFile> Version::lines_in(View view) {
  return shows_lines(resolve(view)) && !opened().info->key ? verdict().lines : nullptr;
}

FileInfo Version::info_in(View view) {
  FileInfo shown = *info();
  if (const auto lines = lines_in(view)) shown.format = lines->info().format;
  return shown;
}

std::shared_ptr<Content> Version::content(View view) {
  const std::scoped_lock lock(mutex_);
  view = resolve(view);
  auto& content = opened().contents[view];
  if (!content) content = make_content(view);
  return content;
}

std::shared_ptr<Content> Version::make_content(View view) {
  const Opened& state = opened();
  // Salvage cannot help a file that did not open, and must not show it as empty.
  const bool salvage = options().has(option::salvage) && state.is_readable;
  const auto lines = lines_in(view);
  const auto shown = lines ? lines : records();
  const auto printed =
      view == View::print && !options().has(option::control) ? shown->for_printing() : nullptr;
  FileInfo info = view == View::raw || view == View::rdw ? *state.info : info_in(view);
  if (printed) info.carriage = printed->info().carriage;
  std::unique_ptr<const Renderer> renderer;
  try {
    renderer = shows_fields(view) && state.is_readable
                   ? make_field_renderer(view, layout(), salvage)
                   : make_renderer(view, info);
  } catch (const Error& error) {
    return std::make_shared<Content>(std::make_shared<UnreadableFile>(error),
                                     make_renderer(View::raw, *state.info), setting_->title(),
                                     false);
  }
  auto content = std::make_shared<Content>(printed ? printed : shown, std::move(renderer),
                                           setting_->title(), salvage);
  if (const auto& cache = setting_->context->cache; cache && state.is_readable)
    content->keep_scan_in(cache, fmt::format("{}/{}", name_of(view), setting_->path));
  return content;
}

std::shared_ptr<const cobol::Layout> Version::layout() {
  const std::scoped_lock lock(mutex_);
  Opened& state = opened_file();
  if (RecordBatch first; !state.is_readable && state.file->scan()->next(first))
    throw Error(*first.damage);
  if (!state.layout) state.layout = std::make_shared<cobol::Layout>(options(), *info());
  return state.layout;
}

std::string Version::describe_lengths() {
  const std::scoped_lock lock(mutex_);
  const auto& cache = setting_->context->cache;
  const std::string key = "lengths/" + setting_->path;
  auto& lengths = opened_file().lengths;
  if (!lengths && cache) lengths = cache->find(key);
  if (lengths) return *lengths;
  lengths = RecordLengths::describe(*records());
  if (cache) cache->add(key, *lengths);
  return *lengths;
}

std::shared_ptr<const RecordIndex> Version::index() {
  const std::scoped_lock lock(mutex_);
  Opened& state = opened_file();
  if (state.reordered) return state.reordered;
  if (state.file->store() != nullptr) return {state.file, state.file->store()};
  if (!state.index)
    state.index = std::make_shared<NumberIndex>(state.file, options().has(option::salvage));
  return state.index;
}

std::shared_ptr<const KeyTable> Version::alternate_index(
    size_t key, const std::function<void(KeyTable&)>& fill) {
  const std::scoped_lock lock(mutex_);
  auto& index = opened_file().alternate_indexes[key];
  if (!index) {
    const FileInfo& own = *info();
    auto table = std::make_shared<KeyTable>(own.alternate_keys.at(key).size, fixed_id_size(own),
                                            collation_of(own));
    fill(*table);
    table->sort();
    index = std::move(table);
  }
  return index;
}

std::shared_ptr<Version> Version::with_records(std::shared_ptr<RecordFile> records,
                                               Written written) {
  const auto spool = std::make_shared<Slot>();
  spool->entry = std::make_shared<SpooledEntry>(std::move(records), labels(), date());
  auto version = std::make_shared<Version>(setting_, spool, written);
  version->is_spooled_ = true;
  return version;
}

void Version::continue_from(const Version& earlier) {
  if (!earlier.opened_ || is_directory() || opened().info->key || records()->store() != nullptr)
    return;
  if (const auto& verdict = earlier.opened_->verdict) {
    if (verdict->lines) return;
    adopt(*verdict);
  }
  for (const auto& [view, scanned] : earlier.opened_->contents)
    content(view)->continue_from(*scanned);
}

}  // namespace legacyfs
