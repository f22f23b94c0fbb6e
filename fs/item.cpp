#include "fs/item.h"

#include <map>

#include "formats/archives.h"
#include "formats/carriage.h"
#include "formats/charset/catalog.h"
#include "fs/folder.h"

namespace legacyfs {
namespace {

constexpr uint64_t default_nesting = 4;

class UnreadableFile final : public RecordFile {
 public:
  explicit UnreadableFile(const Error& cause)
      : RecordFile({.charset = latin1()}),
        cause_(cause.is_in_medium() ? cause.kind() : ErrorKind::unsupported, cause.what()) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark&) const override {
    return std::make_unique<Cursor>(cause_);
  }

 private:
  class Cursor final : public RecordCursor {
   public:
    explicit Cursor(const Error& cause) : cause_(cause) {}
    Bookmark bookmark() const override { return {}; }

   private:
    bool fill(RecordBatch&) override { throw Error(cause_); }
    const Error& cause_;
  };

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
  std::shared_ptr<Folder> folder;

  std::shared_ptr<RecordFile> file;  // an archive has both
  std::optional<View> automatic_view;
  std::map<View, std::shared_ptr<Content>> contents;
};

Item::Item(ItemPlace place, std::shared_ptr<Entry> entry)
    : place_(std::move(place)), entry_(std::move(entry)) {}

Item::Item(ItemPlace place, std::shared_ptr<Directory> directory, Attributes labels)
    : Item(std::move(place), std::make_shared<RootEntry>(std::move(directory), std::move(labels))) {
}

Item::~Item() = default;

std::string Item::title() const {
  return place_.context->image_path + (place_.path.empty() ? "" : ": " + place_.path);
}

void Item::open(Opened& opened) {
  try {
    opened.directory = entry_->open_directory(options());
    if (!opened.directory) opened.file = entry_->open_file(options());
    if (opened.file &&
        place_.archive_depth < options().number("nesting").value_or(default_nesting)) {
      opened.directory = open_archive(opened.file);
    }
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    opened.file = std::make_shared<UnreadableFile>(error);
  }
  opened.info = opened.directory ? opened.directory->member_info() : opened.file->info();
  if (!opened.info) return;
  opened.info->charset = choose_charset(opened.info->charset, options());
  if (options().has("control")) opened.info->carriage = find_carriage(options().text("control"));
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

Attributes Item::labels() const { return entry_->attributes(); }

std::optional<FileInfo> Item::info() { return opened().info; }

std::shared_ptr<Folder> Item::folder() {
  const std::scoped_lock lock(mutex_);
  Opened& state = opened();
  if (!state.directory) fail(ErrorKind::not_directory, "{} is not a directory", title());
  if (!state.folder) {
    ItemPlace inside = place_;
    inside.archive_depth += state.file ? 1 : 0;
    state.folder = std::make_shared<Folder>(std::move(inside), *state.directory);
  }
  return state.folder;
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
  if (!state.automatic_view) state.automatic_view = choose_view(*records, *state.info);
  return *state.automatic_view;
}

std::shared_ptr<Content> Item::content(View view) {
  const std::scoped_lock lock(mutex_);
  view = resolve(view);
  Opened& state = opened();
  auto& content = state.contents[view];
  if (!content) {
    // Salvage cannot help a file that did not open, and must not show it as empty.
    const bool salvage =
        options().has("salvage") && !dynamic_cast<UnreadableFile*>(state.file.get());
    content =
        std::make_shared<Content>(state.file, make_renderer(view, *state.info), title(), salvage);
  }
  return content;
}

}  // namespace legacyfs
