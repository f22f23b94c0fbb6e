#pragma once

#include <list>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

// What the table of events in docs/architecture.md promises, said again as plainly as possible. It
// shares no code with the product. Records are strings, with ^ for a control character.
namespace legacyfs::test::model {

struct Format {
  std::string recfm;  // empty while it is the product's to choose
  size_t lrecl = 0;
  std::string blksize;
  bool is_keyed = false;  // on the first bytes of its records

  bool is_fixed() const { return recfm.starts_with('F'); }
  bool operator==(const Format&) const = default;
};

struct Version {
  std::vector<std::string> records;
  Format format;
  bool is_damaged = false;

  static Version of_text(const std::string& text, const Format& format);
  std::string text() const;
};

struct Draft {
  std::string view;
  std::string text;
  bool has_changes = false;
  bool has_failed = false;
  bool is_dirty = false;  // it has more changes than being emptied
  std::set<int> authors;
  int writers = 0;

  void mark_saved() { *this = {.view = view, .text = text, .writers = writers}; }
};

struct File {
  std::optional<Version> version;
  std::shared_ptr<Draft> draft;
  std::optional<std::string> label;  // that it had before it lost its slot
  std::weak_ptr<File> moved_alias;

  // What the text view shows.
  std::string text() const;
};

struct Slot {
  std::string name;
  std::shared_ptr<File> file;        // null once it is vacated
  std::optional<std::string> label;  // absent while it is the product's to choose
  Format vacated_format;
  int vacated_by = 0;
};

struct Name {
  std::shared_ptr<File> file;
  Slot* slot = nullptr;
  Slot* vacated = nullptr;
};

struct Directory {
  std::optional<Format> member_format;
  std::list<Slot> slots;
  std::map<std::string, Name> names;

  Name* find(const std::string& name);
  // The name whose slot the medium has under `name`.
  Name* holder_of(const std::string& name);
  Slot* vacated_from(const std::string& name, std::optional<int> process);
  std::vector<Slot*> vacated;  // the latest last
};

struct Path {
  std::string directory;  // with its slash
  std::string name;

  std::string whole() const { return directory + name; }
  bool is_temporary() const { return name.ends_with('~'); }
};

class Volume {
 public:
  std::map<std::string, Directory> directories;

  Name* find(const Path& path) { return directories.at(path.directory).find(path.name); }
  std::vector<Path> paths_of(const File& file);
  std::optional<Path> stored_path_of(const File& file, const Name* except = nullptr);
  // Nothing while its bytes only wait.
  std::optional<Path> committing_path_of(const File& file);

  // Whether giving a file that lasting name would leave a damaged one with only a temporary name.
  bool would_strand_damage(const Path& path);
  // The version that a file has in another directory. Nothing if its records do not fit.
  std::optional<Version> brought_to(const std::string& directory, Version version);

  void create(const Path& path, int process);
  void commit(const std::shared_ptr<File>& file);
  void fail_draft(File& file);
  void remove(const Path& path, int process);
  void rename(const Path& from, const Path& to, int process);
  void link(const Path& from, const Path& to);

 private:
  Slot& take_slot(const Path& path, Slot* vacated, const std::shared_ptr<File>& file);
  void vacate(Directory& directory, Slot& slot, int process);
  void store_bytes(const Path& path, const std::shared_ptr<File>& file, Slot* vacated);
  void store_records(const Path& from, const Path& to, int process);
};

}  // namespace legacyfs::test::model
