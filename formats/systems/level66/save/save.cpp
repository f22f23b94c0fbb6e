#include "formats/systems/level66/save/save.h"

#include "devices/base/strings.h"
#include "formats/systems/level66/llinks.h"
#include "formats/systems/level66/save/contents.h"
#include "formats/systems/level66/uff/word_file.h"

namespace legacyfs::level66 {
namespace {

// By word of the task block, which is the second.
constexpr size_t save_signature = 2;
constexpr size_t kind_of_save = 11;  // in the left half
constexpr size_t saved_user = 13;
constexpr uint64_t user_save = 2;
constexpr std::string_view save_id = "SAVHDR";

bool is_task_block(const Words& block) {
  return block.size() > saved_user + 1 && gbcd_text(block, {save_signature, 1}) == save_id;
}

// One follows the system master catalog, and one the other catalogs.
bool is_separator(const Words& block) {
  return block.size() == content_header_words && right_half(block[1]) == 0170017;
}

// One pass over a save.
struct SaveScan {
  explicit SaveScan(const SaveBlocks& blocks) {
    const auto cursor = blocks.source().blocks();
    for (Bookmark place; const auto block = cursor->next(); place = cursor->bookmark()) {
      try {
        if (!block->fault.empty()) throw damage("{}", block->fault);
        take(Words(block->data, word_bits, blocks.recording()), place, *cursor);
      } catch (const Error& error) {
        if (error.kind() != ErrorKind::damaged) throw;
        lose(block->fault.empty() ? error.within(cursor->place()) : error);
      }
    }
    if (phase != Phase::contents) lose(damage("the save ends among its catalogs"));
  }

  void take(const Words& block, const Bookmark& place, const BlockCursor& cursor) {
    const uint64_t serial = left_half(block[0]);
    const bool starts_reel = cursor.bookmark().ordinal == 1;
    if (!starts_reel && last_serial && serial != right_half(*last_serial + 1))
      lose(damage("{}: it has the serial number {}, after {}", cursor.place(), serial,
                  *last_serial));
    last_serial = serial;
    // Damage may have cost a separator.
    if (fault && is_content_block(block)) phase = Phase::contents;
    if (fault && phase == Phase::start && is_catalog_block(block)) phase = Phase::master_catalog;
    if (phase == Phase::contents) {
      if (!is_separator(block)) contents.add(block, place);
    } else if (phase == Phase::start) {
      if (!is_task_block(block)) return;
      is_user_save = left_half(block[kind_of_save]) == user_save;
      catalogs = SavedCatalogs(is_user_save ? saved_name(block, saved_user) : "");
      phase = Phase::master_catalog;
    } else if (is_separator(block)) {
      const bool is_last = phase == Phase::catalogs || is_user_save || catalogs.has_user_sectors();
      phase = is_last ? Phase::contents : Phase::catalogs;
    } else {
      catalogs.add_block(block);
    }
  }

  void lose(const Error& cause) {
    contents.interrupt(cause.what());
    last_serial.reset();
    if (!fault) fault = cause;
    if (phase != Phase::contents && !catalog_fault) catalog_fault = cause;
  }

  enum class Phase { start, master_catalog, catalogs, contents } phase = Phase::start;
  bool is_user_save = false;
  std::optional<uint64_t> last_serial;
  SavedCatalogs catalogs;
  ContentGatherer contents;
  std::optional<Error> fault;  // the first
  std::optional<Error> catalog_fault;
};

// A file whose note also says what the save knows of it.
class NotedFile final : public RecordFile {
 public:
  NotedFile(const std::shared_ptr<RecordFile>& file, FileInfo info)
      : RecordFile(std::move(info)), file_(file) {}

  std::unique_ptr<RecordCursor> scan(const Bookmark& from) const override {
    return file_->scan(from);
  }
  RecordStore* store() override { return file_->store(); }
  std::shared_ptr<RecordFile> for_printing() const override { return file_->for_printing(); }
  std::vector<Error> verify() const override { return file_->verify(); }

 private:
  std::shared_ptr<RecordFile> file_;
};

class SavedFile final : public Entry {
 public:
  SavedFile(std::shared_ptr<const SaveBlocks> blocks, SavedContent content, Description description)
      : blocks_(std::move(blocks)),
        content_(std::make_shared<SavedContent>(std::move(content))),
        description_(std::move(description)) {}

  std::string name() const override { return content_->name; }
  std::optional<Timestamp> modified() const override {
    return description_.date ? description_.date : content_->created;
  }
  bool may_hold_archive() const override { return false; }

  Attributes attributes() const override {
    Attributes all = description_.attributes;
    all.emplace_back("llinks", std::to_string(content_->stated_llinks));
    return all;
  }

  std::shared_ptr<RecordFile> open_file(const Options& options) override {
    const auto image = saved_image(blocks_, content_);
    auto file = open_if_word_file(image, content_->fault, options);
    if (!file) file = open_llinks(llinks_of(image, content_->fault), options);
    if (content_->notes.empty()) return file;
    FileInfo info = file->info();
    info.note = join(content_->notes, "; ") + (info.note.empty() ? "" : "; " + info.note);
    return std::make_shared<NotedFile>(file, std::move(info));
  }

 private:
  std::shared_ptr<const SaveBlocks> blocks_;
  std::shared_ptr<const SavedContent> content_;
  Description description_;
};

struct SavedCatalog final : Entry {
  std::string name() const override { return description.name; }
  std::optional<Timestamp> modified() const override { return description.date; }
  Attributes attributes() const override { return description.attributes; }
  std::shared_ptr<Directory> open_directory(const Options&) override {
    return std::make_shared<ListedDirectory>(listing);
  }

  // Adds what is missing on the way.
  SavedCatalog& reach(std::span<const std::string> path) {
    if (path.empty()) return *this;
    auto& child = children[path.front()];
    if (!child) {
      listing.add(child = std::make_shared<SavedCatalog>());
      child->description.name = path.front();
    }
    return child->reach(path.subspan(1));
  }

  Description description;
  Listing listing;
  std::map<std::string, std::shared_ptr<SavedCatalog>> children;
};

class SaveDirectory final : public Directory {
 public:
  explicit SaveDirectory(std::shared_ptr<const SaveBlocks> blocks) : blocks_(std::move(blocks)) {}

  Listing list() override {
    SaveScan scan(*blocks_);
    const SavedCatalogs& catalogs = scan.catalogs;
    SavedCatalog root;
    for (const Description& catalog : catalogs.catalogs()) {
      Description& own = root.reach(catalogs.path_of_catalog(catalog)).description;
      own.date = catalog.date;
      own.attributes = catalog.attributes;
    }
    std::multimap<std::pair<uint64_t, std::string>, const Description*> unused;
    for (const Description& file : catalogs.files())
      unused.insert({{file.sector, file.name}, &file});
    for (SavedContent& content : scan.contents.finish()) {
      const auto found = unused.extract({content.sector, content.name});
      add_file(root, catalogs, std::move(content), found ? *found.mapped() : Description());
    }
    for (const auto& [place, file] : unused) {
      SavedContent content{.sector = file->sector, .user = file->user, .name = file->name};
      if (scan.fault) {
        content.fault = fmt::format("its content was not found: {}", scan.fault->what());
      } else {
        content.notes = {"the save has no content for it"};
      }
      add_file(root, catalogs, std::move(content), *file);
    }
    root.listing.damage = scan.catalog_fault;
    return root.listing;
  }

 private:
  void add_file(SavedCatalog& root, const SavedCatalogs& catalogs, SavedContent content,
                Description description) const {
    const auto listed = catalogs.catalog_of_file(content.sector, content.name);
    if (!listed)
      content.notes.emplace_back("no saved catalog lists it, so it stands under its user");
    SavedPath path = listed.value_or(SavedPath(1));
    if (!content.user.empty()) path.front() = content.user;
    root.reach(path).listing.add(
        std::make_shared<SavedFile>(blocks_, std::move(content), std::move(description)));
  }

  std::shared_ptr<const SaveBlocks> blocks_;
};

}  // namespace

std::optional<Recording> probe_save(const BlockSource& blocks) {
  constexpr int blocks_to_judge_by = 4;
  const auto cursor = blocks.blocks();
  bool has_lost_start = false;
  for (int count = 0; count < (has_lost_start ? blocks_to_judge_by : 2); ++count) {
    const auto block = cursor->next();
    if (!block) break;
    has_lost_start = has_lost_start || !block->fault.empty();
    const Recording recording = guess_recording(block->data);
    const Words words(block->data, word_bits, recording);
    if (is_task_block(words) ||
        (has_lost_start &&
         (is_content_block(words) || is_separator(words) || is_catalog_block(words))))
      return recording;
  }
  return std::nullopt;
}

bool are_records_of_save(const RecordFile& records) {
  const std::vector<Bytes> first = sample_records(records, llink_frames);
  if (first.size() < 2) return false;
  const Words task(first[1], word_bits);
  return task.size() >= save_signature && gbcd_text(task, {save_signature - 1, 1}) == save_id;
}

std::shared_ptr<Directory> open_save(std::shared_ptr<const BlockSource> blocks,
                                     Recording recording) {
  return std::make_shared<SaveDirectory>(
      std::make_shared<SaveBlocks>(std::move(blocks), recording));
}

}  // namespace legacyfs::level66
