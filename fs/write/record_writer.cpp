#include "fs/write/record_writer.h"

#include <ctime>

#include "devices/base/limits.h"
#include "formats/records/access/spooled_records.h"
#include "formats/text/charset.h"
#include "fs/tree/record_names.h"
#include "fs/write/target.h"

namespace legacyfs {

namespace {

uint64_t number_at(const RecordFile& file, uint64_t position) {
  uint64_t number = 0;
  uint64_t passed = 0;
  for_each_id(file, [&](ByteView id, ByteView) {
    if (passed++ == position) number = number_of_id(id);
  });
  return number;
}

}  // namespace

void check_record(const FileInfo& file, const std::string& name, ByteView record, uint64_t number) {
  if (number > 1)
    fail(ErrorKind::too_long, "it is one record, and holds no second line or further bytes");
  if (!file.key) return;
  const Bytes key = key_in(record, *file.key);
  const auto id = id_of_name(name, file);
  if (record.size() < file.key->end())
    fail(ErrorKind::bad_record, "the record is too short for its key");
  if (!id || !same_bytes(slice(*id, {0, key.size()}), key)) {
    fail(ErrorKind::bad_record,
         "the record has the key {}, which is not its name; a key cannot change",
         name_of_key(key, *file.charset));
  }
}

std::optional<uint64_t> sequential_number(const Folder& folder, const std::string& name) {
  if (folder.records() == nullptr) return std::nullopt;
  const FileInfo& info = folder.records()->file_info();
  if (info.key || info.lines_per_interval > 0 ||
      folder.owner().version()->records()->store() != nullptr)
    return std::nullopt;
  return number_of_id(*id_of_name(name, info));
}

Name& RecordWriter::require_changeable_file() const {
  Name* name = file_.stored_name();
  if (name == nullptr) fail(ErrorKind::not_found, "its file is not on the medium");
  const auto writer = writer_of(*name->folder);
  writer->require_changeable(*name->slot->entry, file_.options());
  writer->require_rewritable(*name->slot->entry);
  if (file_.draft() && file_.draft()->has_changes())
    fail(ErrorKind::busy, "its file is being written whole");
  return *name;
}

std::string RecordWriter::stored_name(const std::string& name) const {
  require_changeable_file();
  const FileInfo& info = records_.file_info();
  const auto id = id_of_name(name, info);
  if (!id || (info.key && id->size() > info.key->size)) {
    fail(ErrorKind::bad_name, "{}",
         info.key                      ? fmt::format("it is no key of {} bytes", info.key->size)
         : info.lines_per_interval > 0 ? "a record's name is its interval and line"
                                       : "a record's name is its number");
  }
  if (const auto number = sequential_number(file_.record_folder(), name)) {
    uint64_t previous = *number - 1;
    while (records_.is_deleted(previous)) --previous;
    if (previous > 0 && !records_.get(id_of_number(previous)))
      fail(ErrorKind::not_permitted, "a sequential file takes new records only at its end");
  }
  return name_of_id(*id, info);
}

void RecordWriter::require_changeable(Entry&, const Options&) const { require_changeable_file(); }

FileInfo RecordWriter::new_file(const Options&, const Shape&) const {
  require_changeable_file();
  return records_.member_info();
}

std::optional<uint64_t> RecordWriter::room_for(Entry*) const { return limits::record_size; }

Change RecordWriter::store(const NewFile& file, Entry*) {
  Bytes record;
  uint64_t count = 0;
  for_each_record(file.records, [&](ByteView found) {
    check_record(records_.file_info(), file.name, found, ++count);
    record = to_bytes(found);
  });
  if (count == 0) fail(ErrorKind::bad_record, "a record cannot be nothing; rm deletes one");
  return change(file.name, record);
}

Change RecordWriter::remove(Entry& entry) { return change(entry.name(), std::nullopt); }

Change RecordWriter::rename(Entry&, const std::string&, Entry*) {
  fail(ErrorKind::not_permitted,
       "a record's key or number cannot change; write a new record and remove this one");
}

Change RecordWriter::change(const std::string& name, std::optional<ByteView> record) {
  const Bytes id = *id_of_name(name, records_.file_info());
  const bool exists = records_.get(id).has_value();
  RecordStore* store = file_.version()->records()->store();
  if (store == nullptr) return rewrite_sequential_file(records_.stored_id(id), exists, record);
  !record ? store->erase(id) : exists ? store->rewrite(id, *record) : store->insert(id, *record);
  return {file_.stored_name()->slot->entry};
}

Change RecordWriter::rewrite_sequential_file(ByteView id, bool exists,
                                             std::optional<ByteView> record) {
  const auto keyed = file_.version()->reordered();
  if (keyed) keyed->require_sequential_base();
  const auto stored = file_.version()->stored_records();
  const uint64_t place = keyed ? keyed->position_of(id) : number_of_id(id) - 1;
  const Name& name = require_changeable_file();
  const auto writer = writer_of(*name.folder);
  const bool has_simple_keys = stored->info().lines_per_interval > 0;
  if (exists) {
    const uint64_t number = keyed && has_simple_keys ? number_at(*stored, place) : place + 1;
    if (auto done = writer->change_record(*name.slot->entry, number, record, file_.options()))
      return *done;
  }
  if (has_simple_keys && !keyed) {
    fail(ErrorKind::not_permitted,
         "under a simple key a record is only deleted, or rewritten at its length; add new ones to "
         "the end of the file");
  }
  SpooledRecords records(stored->info());
  uint64_t position = 0;
  for_each_record(*stored, [&](ByteView old) {
    if (position == place && record) records.add(*record);
    if (position++ != place || !exists) records.add(old);
  });
  if (position <= place && record) records.add(*record);
  return writer->store({.name = name.slot->stored_name,
                        .records = records,
                        .options = file_.options(),
                        .now = std::time(nullptr)},
                       name.slot->entry.get());
}

}  // namespace legacyfs
