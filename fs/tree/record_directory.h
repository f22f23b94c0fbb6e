#pragma once

#include <mutex>
#include <set>

#include "formats/model/volume.h"
#include "formats/records/access/record_access.h"

namespace legacyfs {

class File;

// Finds the records of a file by the names and ids that users see. Const functions are thread-safe.
class RecordDirectory {
 public:
  explicit RecordDirectory(File& file) : file_(file) {}

  // Of the whole file. Throws ErrorKind::not_found once that has no records to show.
  const FileInfo& file_info() const;
  // Of one record.
  FileInfo member_info() const;
  // The name that is listed for the same record, as 00000005 is for 5; else `name` itself.
  std::string usual_name(const std::string& name) const;
  // Null if there is none.
  std::shared_ptr<Entry> find(const std::string& name) const;
  std::optional<Bytes> get(ByteView id) const;
  // As `get`; where no record has the name, the one that had it as its number.
  std::optional<Bytes> get_named(const std::string& name) const;
  void list_ids(ByteView after, const IdVisitor& visit) const;
  void for_each(const std::function<void(ByteView id, ByteView record)>& visit) const;

  // The ids that the latest listings gave their cookies; empty for one that is forgotten.
  void note(uint64_t cookie, ByteView id) const;
  Bytes recall(uint64_t cookie) const;

  // The records of a sequential file keep their numbers during the mount, or `rm 00000002 00000003`
  // would remove the second and the fourth.
  bool is_deleted(uint64_t number) const { return deleted_.contains(number); }
  void mark_deleted(uint64_t number) { deleted_.insert(number); }
  void mark_live(uint64_t number) { deleted_.erase(number); }
  void forget_deleted() { deleted_.clear(); }
  // The id that the medium has for that record, or would have.
  Bytes stored_id(ByteView id) const;

 private:
  bool has_numbers_for_keys() const;

  File& file_;
  std::set<uint64_t> deleted_;
  mutable std::mutex cookies_mutex_;
  mutable std::vector<std::pair<uint64_t, Bytes>> cookies_;
};

}  // namespace legacyfs
