#pragma once

#include "fs/tree/folder.h"
#include "fs/write/staging.h"

namespace legacyfs {

// How the staged bytes of `item` are to be stored in `folder`, in place of `replaced` if that is
// not null. Throws if they cannot be.
class Plan {
 public:
  Plan(Item& item, Folder& folder, Item* replaced);

  // Whether the medium's present records stay, so that only those from `start` on are new.
  bool appends() const { return start_ > 0; }
  uint64_t start() const { return start_; }
  const Encoding& encoding() const { return encoding_; }
  const Options& options() const { return options_; }

  // Checks all the bytes, and chooses the format if that was left open.
  void settle();
  void store_whole();

  const FileInfo& info() const { return info_; }
  bool has_new_format() const { return has_new_format_; }
  // No option, rule or label fixes the format, so later content may change it.
  bool is_format_free() const { return is_format_free_; }
  bool ends_between_records() const { return ends_between_records_; }
  // Those of a keyed file come in the order of their keys. Throws for a duplicate.
  std::shared_ptr<RecordFile> records() const;

 private:
  View choose_view() const;
  FileInfo ask_for_format(const Shape& shape) const;
  void adopt(FileInfo info);
  void keep_raw_boundaries();
  void keep_unshown_bytes();
  Shape check();

  Item& item_;
  Staging& staging_;
  Directory& directory_;
  Item* replaced_;
  Options options_;
  uint64_t start_ = 0;
  Encoding encoding_{};
  FileInfo info_;
  bool has_new_format_ = false;
  bool is_format_free_ = false;
  bool ends_between_records_ = true;
};

// `options` with the format that the attributes of a copy give, if they give one.
Options with_format_attributes(Options options, const Attributes& attributes);
bool has_format_attributes(const Attributes& attributes);
// The attributes under user.legacyfs., without that prefix.
Attributes label_attributes(const Attributes& attributes);

}  // namespace legacyfs
