#include "fs/tree/record_directory.h"

#include "formats/records/access/keyed_file.h"
#include "formats/records/access/spooled_records.h"
#include "formats/records/blocking/blocked_file.h"
#include "formats/text/charset.h"
#include "fs/tree/folder.h"
#include "fs/tree/record_names.h"
#include "fs/write/staging.h"

namespace legacyfs {
namespace {

class RecordEntry final : public Entry {
 public:
  RecordEntry(std::string name, Bytes record, FileInfo info)
      : name_(std::move(name)), record_(std::move(record)), info_(std::move(info)) {}

  std::string name() const override { return name_; }
  bool has_host_name() const override { return true; }

  std::shared_ptr<RecordFile> open_file(const Options&) override {
    return std::make_shared<BlockedFile>(
        info_, numbered_blocks(1, [record = record_](uint64_t) { return NumberedBlock{record}; }),
        BlockLayout{});
  }

 private:
  std::string name_;
  Bytes record_;
  FileInfo info_;
};

}  // namespace

std::optional<FileInfo> RecordDirectory::member_info() const {
  const FileInfo whole = *file_.info();
  return FileInfo{.format = whole.format, .charset = whole.charset};
}

std::optional<Bytes> RecordDirectory::stored_id(ByteView id) const {
  if (deleted_.empty()) return to_bytes(id);
  const uint64_t number = number_of_id(id);
  if (deleted_.contains(number)) return std::nullopt;
  return id_of_number(number - std::distance(deleted_.begin(), deleted_.lower_bound(number)));
}

std::optional<Bytes> RecordDirectory::get(ByteView id) const {
  const auto stored = stored_id(id);
  return stored && file_.is_on_medium() ? file_.index()->get(*stored) : std::nullopt;
}

void RecordDirectory::list_ids(ByteView after, const IdVisitor& visit) const {
  if (!file_.is_on_medium()) return;
  if (deleted_.empty()) return file_.index()->list(after, visit);
  uint64_t number = number_of_id(after);
  file_.index()->list(
      id_of_number(number - std::distance(deleted_.begin(), deleted_.upper_bound(number))),
      [&](ByteView) {
        while (deleted_.contains(++number)) {
        }
        return visit(id_of_number(number));
      });
}

void RecordDirectory::for_each(const std::function<void(ByteView, ByteView)>& visit) const {
  const auto key = file_.info()->key;
  uint64_t number = 0;
  for_each_id(*file_.file(), [&](ByteView id, ByteView record) {
    while (deleted_.contains(++number)) {
    }
    visit(key                ? key_in(record, *key)
          : deleted_.empty() ? to_bytes(id)
                             : id_of_number(number),
          record);
  });
}

void RecordDirectory::note(uint64_t cookie, ByteView id) {
  const std::scoped_lock lock(cookies_mutex_);
  cookies_.resize(4093);
  cookies_[cookie % cookies_.size()] = {cookie, to_bytes(id)};
}

Bytes RecordDirectory::recall(uint64_t cookie) {
  const std::scoped_lock lock(cookies_mutex_);
  return !cookies_.empty() && cookies_[cookie % cookies_.size()].first == cookie
             ? cookies_[cookie % cookies_.size()].second
             : Bytes();
}

std::shared_ptr<Entry> RecordDirectory::find(const std::string& name) {
  const auto id = file_.is_on_medium() ? id_of_name(name, *file_.info()) : std::nullopt;
  auto record = id ? get(*id) : std::nullopt;
  return record ? std::make_shared<RecordEntry>(name_of_id(*id, *file_.info()), *std::move(record),
                                                *member_info())
                : nullptr;
}

std::string RecordDirectory::stored_name(const std::string& name) const {
  new_file(file_.options(), {});
  const FileInfo info = *file_.info();
  const auto id = id_of_name(name, info);
  if (!id || (info.key && id->size() > info.key->size)) {
    fail(ErrorKind::bad_name, "{}",
         info.key ? fmt::format("it is no key of {} bytes", info.key->size)
                  : "a record's name is its number");
  }
  if (!info.key && file_.file()->store() == nullptr) {
    uint64_t previous = number_of_id(*id) - 1;
    while (deleted_.contains(previous)) --previous;
    if (previous > 0 && !get(id_of_number(previous)))
      fail(ErrorKind::not_permitted, "a sequential file takes new records only at its end");
  }
  return name_of_id(*id, info);
}

void RecordDirectory::require_changeable(Entry&, const Options& options) const {
  new_file(options, {});
}

FileInfo RecordDirectory::new_file(const Options& options, const Shape&) const {
  const auto folder = file_.parent();
  if (!folder || !file_.is_on_medium())
    fail(ErrorKind::not_found, "its file is no longer on the medium");
  folder->directory().require_changeable(*file_.binding().entry, options);
  folder->directory().room_for(file_.binding().entry.get());
  if (file_.find_edits() != nullptr && file_.edits().staging && file_.edits().staging->is_dirty) {
    fail(ErrorKind::busy, "its file is being written whole");
  }
  return *member_info();
}

void RecordDirectory::check_record(const std::string& name, ByteView record,
                                   uint64_t number) const {
  const FileInfo info = *file_.info();
  if (number > 1)
    fail(ErrorKind::too_long, "it is one record, and holds no second line or further bytes");
  if (!info.key) return;
  const Bytes key = key_in(record, *info.key);
  const auto id = id_of_name(name, info);
  if (record.size() < info.key->end())
    fail(ErrorKind::bad_record, "the record is too short for its key");
  if (!id || !same_bytes(slice(*id, {0, key.size()}), key)) {
    fail(ErrorKind::bad_record,
         "the record has the key {}, which is not its name; a key cannot change",
         name_of_key(key, *info.charset));
  }
}

Change RecordDirectory::store(const NewFile& file, Entry*) {
  Bytes record;
  uint64_t count = 0;
  for_each_record(file.records, [&](ByteView found) {
    check_record(file.name, found, ++count);
    record = to_bytes(found);
  });
  if (count == 0) fail(ErrorKind::bad_record, "a record cannot be nothing; rm deletes one");
  const bool moves_others = change(*id_of_name(file.name, *file_.info()), record).moves_others;
  return {std::make_shared<RecordEntry>(file.name, record, file.records.info()), moves_others};
}

Change RecordDirectory::remove(Entry& entry) {
  return change(*id_of_name(entry.name(), *file_.info()), std::nullopt);
}

Change RecordDirectory::rename(Entry&, const std::string&, Entry*) {
  fail(ErrorKind::not_permitted,
       "a record's key or number cannot change; write a new record and remove this one");
}

Change RecordDirectory::change(ByteView id, std::optional<ByteView> record) {
  if (file_.find_edits() != nullptr && file_.edits().staging) {
    file_.edits().staging->leave_medium();
    file_.edits().staging->saved_size = 0;
  }
  const bool exists = get(id).has_value();
  const bool is_sequential = !file_.info()->key && file_.file()->store() == nullptr;
  Change done{file_.binding().entry};
  if (RecordStore* store = file_.file()->store()) {
    !record ? store->erase(id) : exists ? store->rewrite(id, *record) : store->insert(id, *record);
  } else {
    if (is_sequential) deleted_.erase(number_of_id(id));
    done = rewrite_sequential_file(*stored_id(id), exists, record);
    if (is_sequential && !record) deleted_.insert(number_of_id(id));
  }
  file_.touch();
  file_.bind({done.entry, file_.binding().name, file_.binding().order}, false, !done.moves_others);
  return {.moves_others = done.moves_others};
}

Change RecordDirectory::rewrite_sequential_file(ByteView id, bool exists,
                                                std::optional<ByteView> record) {
  const auto file = file_.file();
  const auto* keyed = dynamic_cast<const KeyedFile*>(file.get());
  const RecordFile& base = keyed != nullptr ? keyed->base() : *file;
  if (keyed != nullptr) keyed->require_sequential_base();
  const uint64_t place = keyed != nullptr ? keyed->position_of(id) : number_of_id(id) - 1;
  SpooledRecords records(base.info());
  uint64_t position = 0;
  for_each_record(base, [&](ByteView old) {
    if (position == place && record) records.add(*record);
    if (position++ != place || !exists) records.add(old);
  });
  if (position <= place && record) records.add(*record);
  return file_.parent()->directory().store({.name = file_.binding().name,
                                            .records = records,
                                            .options = file_.options(),
                                            .now = std::time(nullptr)},
                                           file_.binding().entry.get());
}

}  // namespace legacyfs
