#pragma once

#include <set>

#include "formats/records/access/record_access.h"
#include "fs/tree/item.h"

namespace legacyfs {

// A file as a directory with an entry for each record, so that staging, temporary names and
// commits serve records as they serve files. Its names are those that users see.
class RecordDirectory final : public Directory {
 public:
  explicit RecordDirectory(Item& file) : file_(file) {}

  Listing list() override { return {}; }
  bool is_sparse() const override { return true; }
  std::shared_ptr<Entry> find(const std::string& name) override;
  std::optional<FileInfo> member_info() const override;

  // By the ids that names stand for.
  std::optional<Bytes> get(ByteView id) const;
  void list_ids(ByteView after, const IdVisitor& visit) const;
  void for_each(const std::function<void(ByteView id, ByteView record)>& visit) const;
  // The ids that the latest listings gave their cookies; empty for one that is forgotten.
  void note(uint64_t cookie, ByteView id);
  Bytes recall(uint64_t cookie);
  // The numbers of a sequential file start afresh when it is written whole.
  void forget_deleted() { deleted_.clear(); }

  std::string stored_name(const std::string& name) const override;
  void require_changeable(Entry& entry, const Options& options) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  void check_record(const std::string& name, ByteView record, uint64_t number) const override;
  Change store(const NewFile& file, Entry* replaced) override;
  Change remove(Entry& entry) override;
  Change rename(Entry& entry, const std::string& name, Entry* replaced) override;

 private:
  std::optional<Bytes> stored_id(ByteView id) const;
  // Without a record, it deletes.
  Change change(ByteView id, std::optional<ByteView> record);
  Change rewrite_sequential_file(ByteView id, bool exists, std::optional<ByteView> record);

  Item& file_;
  // Of a sequential file. The records after them keep their numbers during the mount, or
  // `rm 00000002 00000003` would remove the second and the fourth.
  std::set<uint64_t> deleted_;
  std::mutex cookies_mutex_;
  std::vector<std::pair<uint64_t, Bytes>> cookies_;
};

}  // namespace legacyfs
