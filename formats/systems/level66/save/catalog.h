#pragma once

#include <map>

#include "formats/model/calendar.h"
#include "formats/model/record_file.h"
#include "formats/systems/level66/machine.h"

namespace legacyfs::level66 {

using SavedPath = std::vector<std::string>;

// A name of 12 characters at that word; empty for zeros.
std::string saved_name(const Words& words, size_t at);
// MMDDYY
std::optional<Timestamp> saved_date(const Words& words, size_t at);

// Whether a block is one record of whole sectors, each with a known type and a number.
bool is_catalog_block(const Words& block);

// What the sector of a catalog or of a file says. Its password is never read.
struct Description {
  uint64_t sector = 0;
  std::string name;
  std::string user;  // of a file
  bool has_previous = false;
  std::optional<Timestamp> date;
  Attributes attributes;
};

// The catalog sectors of a save. They may come in any order, so ask only once all are added.
class SavedCatalogs {
 public:
  // `user` is the one that a user save is of.
  explicit SavedCatalogs(std::string user = "") : user_(std::move(user)) {}

  void add_block(const Words& block);
  // Whether any sector was of another kind than the system master catalog's.
  bool has_user_sectors() const { return has_user_sectors_; }

  const std::vector<Description>& catalogs() const { return catalogs_; }
  const std::vector<Description>& files() const { return files_; }
  // From the user down to the catalog itself.
  SavedPath path_of_catalog(const Description& catalog) const;
  // From the user down to the catalog that holds the file; nothing if no catalog lists it.
  std::optional<SavedPath> catalog_of_file(uint64_t sector, const std::string& name) const;

 private:
  struct Link {
    std::string name;
    uint64_t holder;  // the sector that has the entry
  };

  void add_entries(const Words& block, size_t start, size_t first);
  void add_users(const Words& block, size_t start);
  const Description* holder_of(uint64_t sector, const std::string& name) const;

  std::string user_;
  bool has_user_sectors_ = false;
  std::vector<Description> catalogs_;
  std::vector<Description> files_;
  std::map<uint64_t, size_t> catalog_at_;
  std::map<uint64_t, uint64_t> continued_;  // from a continuation to the sector that it continues
  std::multimap<uint64_t, Link> links_;     // by the sector that they lead to
  std::map<uint64_t, std::string> users_;   // by the sector of their top catalog
};

}  // namespace legacyfs::level66
