#pragma once

#include <atomic>

#include "formats/records/access/keyed_file.h"
#include "fs/tree/setting.h"
#include "fs/tree/slot.h"
#include "fs/views/content.h"
#include "fs/views/verdict.h"

namespace legacyfs {

namespace cobol {
class Layout;
}

// How a file that was written during this mount goes on being shown.
struct Written {
  bool stays_file = false;             // even if it is an archive
  std::optional<View> automatic_view;  // what `auto` stands for
};

// The records, format, labels and damage that a file has between two commits, with the caches of
// its views. It lies in a slot or in a spool. It is opened on first use; one that cannot be opened
// is a file whose reads say why. Reading is thread-safe.
class Version {
 public:
  Version(std::shared_ptr<const Setting> setting, std::shared_ptr<const Slot> slot,
          Written written = {});
  ~Version();

  // Null for one in a spool.
  const Slot* slot() const { return is_spooled_ ? nullptr : slot_.get(); }
  const Written& written() const { return written_; }
  Attributes labels() const;
  std::optional<Timestamp> date() const;

  bool is_opened() const { return is_opened_; }
  // Null for a file.
  std::shared_ptr<Directory> directory();
  bool is_directory() { return directory() != nullptr; }
  bool is_archive();
  bool may_hold_archive() const { return slot_->entry && slot_->entry->may_hold_archive(); }
  // What a file holds, where that shows beside it; else null.
  std::shared_ptr<Directory> open_beside();
  // Of a file, with the character set and keys that options or its content chose; or what a
  // library's members share.
  const std::optional<FileInfo>& info();

  // Records and views. They throw for a directory.

  // In the order of the key, if there is one.
  std::shared_ptr<RecordFile> records();
  // As the medium has them, whatever the options.
  std::shared_ptr<RecordFile> stored_records();
  // Null unless the order of `records` is ours rather than the medium's.
  std::shared_ptr<const KeyedFile> reordered();
  // What its content shows it to be.
  const Verdict& verdict();
  // As `verdict`, but by its start alone. Nothing is kept.
  Verdict glance();
  View resolve(View view);
  // What this view shows in place of the records, as Verdict::lines. Mostly null.
  std::shared_ptr<RecordFile> lines_in(View view);
  // As `info`, for the records that this view shows.
  FileInfo info_in(View view);
  std::shared_ptr<Content> content(View view);
  // Its copybook, as it applies to it. Throws if it does not fit, or the file did not open.
  std::shared_ptr<const cobol::Layout> layout();
  // As RecordLengths::describe.
  std::string describe_lengths();
  std::shared_ptr<const RecordIndex> index();
  // `fill` is called the first time.
  std::shared_ptr<const KeyTable> alternate_index(size_t key,
                                                  const std::function<void(KeyTable&)>& fill);

  // A version with these labels that lies in a spool, and has `records` as its stored ones.
  std::shared_ptr<Version> with_records(std::shared_ptr<RecordFile> records, Written written);
  // Spares the scans of `earlier`, whose records start this version under the same bookmarks.
  void continue_from(const Version& earlier);
  // Drops all that was read through the slot's last entry. No other thread may use the version.
  void close();

 private:
  struct Opened;

  const Options& options() const { return *setting_->options; }
  bool may_nest() const;
  Opened& opened();
  Opened& opened_file();
  void open(Opened& opened);
  Verdict judge(size_t reach);
  void adopt(Verdict verdict);
  std::shared_ptr<Content> make_content(View view);

  std::shared_ptr<const Setting> setting_;
  std::shared_ptr<const Slot> slot_;
  bool is_spooled_ = false;  // `slot_` is then in no folder
  Written written_;
  std::atomic<bool> is_opened_ = false;
  std::recursive_mutex mutex_;
  std::unique_ptr<Opened> opened_;
};

}  // namespace legacyfs
