#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "formats/model/calendar.h"
#include "formats/model/new_file.h"
#include "formats/model/options.h"
#include "formats/model/record_file.h"

// A volume is a tree of entries. Each object keeps alive whatever it reads from, and reading is
// thread-safe.
namespace legacyfs {

class Directory;

// A name in a directory. Making one reads none of its content, and it stays small: there can be a
// million.
class Entry {
 public:
  virtual ~Entry() = default;

  // In Latin-1, without padding, whatever the bytes are; empty if the medium gives none.
  virtual std::string name() const = 0;
  // True if `name` is a host file's instead, and so UTF-8 already.
  virtual bool has_host_name() const { return false; }
  virtual std::optional<Timestamp> modified() const { return std::nullopt; }
  // Every label field, under a lower-case name.
  virtual Attributes attributes() const { return {}; }
  // Entries of one directory with the same nonzero value are names of one file.
  virtual uint64_t link_id() const { return 0; }

  // An entry is one or the other: `open_file` is called when `open_directory` gives null.
  // Neither should read more than it needs to describe the content.
  virtual std::shared_ptr<Directory> open_directory(const Options&) { return nullptr; }
  virtual std::shared_ptr<RecordFile> open_file(const Options&) {
    fail(ErrorKind::is_directory, "it is a directory");
  }
};

struct Listing {
  std::vector<std::shared_ptr<Entry>> entries;  // in the medium's order
  // Set when entries may be missing. A listing then ends in an error, unless `salvage` is given.
  std::optional<Error> damage;

  // Enforces the limit on entries.
  void add(std::shared_ptr<Entry> entry);
};

// What a change did to a directory.
struct Change {
  std::shared_ptr<Entry> entry;  // the one that was stored, renamed or made
  // Set when other entries are stale now. The volume is then opened afresh, and `entry` is unused.
  bool moves_others = false;
};

class Directory {
 public:
  virtual ~Directory() = default;

  virtual Listing list() = 0;
  // A sparse directory has too many entries to list; they are found by name, which gives null for
  // none.
  virtual bool is_sparse() const { return false; }
  virtual std::shared_ptr<Entry> find(const std::string& /*name*/) { return nullptr; }
  // The format that the files inside share, if they do.
  virtual std::optional<FileInfo> member_info() const { return std::nullopt; }

  // The rest is for directories that can be changed; by default each refuses. `list` has been
  // called, entries are its own or those that a Change gave, and `replaced` may be null.

  // These are asked before any data is written, so that a refusal comes early.
  // The name as the medium would hold it; empty where it holds none. Throws ErrorKind::bad_name.
  virtual std::string stored_name(const std::string& name) const;
  // The same for a name that a real medium had, which may break the rules for new ones.
  virtual std::string copied_name(const std::string& name) const { return stored_name(name); }
  virtual bool takes_repeated_names() const { return false; }
  // Throws if the entry may not be replaced, renamed or removed.
  virtual void require_changeable(Entry& entry, const Options& options) const;
  virtual FileInfo new_file(const Options& options, const Shape& shape) const;
  // No more than so many bytes of records will fit. Throws if none may take the entry's place.
  virtual uint64_t room_for(Entry* /*replaced*/) const { return UINT64_MAX; }
  // Throws unless the file may have this as its record with that number.
  virtual void check_record(const std::string& /*name*/, ByteView /*record*/,
                            uint64_t /*number*/) const {}

  // Each of these runs within one change of the image, and may leave its work half done by
  // throwing.
  virtual Change store(const NewFile& file, Entry* replaced);
  // Keeps the blocks of `entry` and their bookmarks. Nothing if the file must be stored whole.
  virtual std::optional<Change> append(const NewFile& /*file*/, Entry& /*entry*/) {
    return std::nullopt;
  }
  virtual Change remove(Entry& entry);
  virtual Change rename(Entry& entry, const std::string& name, Entry* replaced);
  // `labels` are those of the name that this is a copy of, if any.
  virtual Change link(Entry& entry, const std::string& name, const Attributes& labels);
  // `description` has no records, but gives the format of those to come.
  virtual Change make_directory(const NewFile& description);
};

// A directory whose entries are known when it is made.
class ListedDirectory : public Directory {
 public:
  explicit ListedDirectory(Listing listing) : listing_(std::move(listing)) {}
  Listing list() override { return listing_; }

 private:
  Listing listing_;
};

struct Space {
  uint64_t total_bytes = 0;
  uint64_t free_bytes = 0;
};

struct Volume {
  std::shared_ptr<Directory> root;
  std::string serial;  // UTF-8
  Attributes labels;
  std::vector<std::string> oddities;  // unusual, but nothing is lost
  std::vector<std::string> damage;    // that belongs to no one file; `check` fails on it
  std::function<Space()> space;       // for media of fixed capacity
};

}  // namespace legacyfs
