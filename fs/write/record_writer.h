#pragma once

#include "formats/model/directory_writer.h"
#include "fs/tree/folder.h"

namespace legacyfs {

// Changes single records as if they were files, so that drafts, temporary names and commits serve
// both alike. Each Change is that of the whole file.
class RecordWriter final : public DirectoryWriter {
 public:
  explicit RecordWriter(Folder& folder) : file_(folder.owner()), records_(*folder.records()) {}

  std::string stored_name(const std::string& name) const override;
  void require_changeable(Entry& entry, const Options& options) const override;
  FileInfo new_file(const Options& options, const Shape& shape) const override;
  std::optional<uint64_t> room_for(Entry* replaced) const override;
  Change store(const NewFile& file, Entry* replaced) override;
  Change remove(Entry& entry) override;
  Change rename(Entry& entry, const std::string& name, Entry* replaced) override;

 private:
  // Throws unless the whole file may change now.
  Name& require_changeable_file() const;
  // Without a record, it deletes.
  Change change(const std::string& name, std::optional<ByteView> record);
  Change rewrite_sequential_file(ByteView id, bool exists, std::optional<ByteView> record);

  File& file_;
  const RecordDirectory& records_;
};

// Throws unless the record of that name may have `record` as its line, or run of bytes, with that
// number from 1.
void check_record(const FileInfo& file, const std::string& name, ByteView record, uint64_t number);
// The number that `name` stands for, if it is a record of a sequential file without a key.
std::optional<uint64_t> sequential_number(const Folder& folder, const std::string& name);

}  // namespace legacyfs
