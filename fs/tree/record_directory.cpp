#include "fs/tree/record_directory.h"

#include "devices/base/log.h"
#include "devices/base/strings.h"
#include "formats/records/blocking/blocked_file.h"
#include "fs/tree/file.h"
#include "fs/tree/record_names.h"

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

const FileInfo& RecordDirectory::file_info() const {
  if (!file_.version())
    fail(ErrorKind::not_found, "{} is not on the medium", file_.setting()->title());
  return *file_.version()->info();
}

FileInfo RecordDirectory::member_info() const {
  return {.format = file_info().format, .charset = file_info().charset};
}

std::string RecordDirectory::usual_name(const std::string& name) const {
  const auto id = id_of_name(name, file_info());
  return id ? name_of_id(*id, file_info()) : name;
}

Bytes RecordDirectory::stored_id(ByteView id) const {
  if (deleted_.empty()) return to_bytes(id);
  const uint64_t number = number_of_id(id);
  return id_of_number(number - std::distance(deleted_.begin(), deleted_.lower_bound(number)));
}

std::optional<Bytes> RecordDirectory::get(ByteView id) const {
  if (!file_.version() || (!deleted_.empty() && is_deleted(number_of_id(id)))) return std::nullopt;
  return file_.version()->index()->get(stored_id(id));
}

bool RecordDirectory::has_numbers_for_keys() const {
  bool is_number = false;
  list_ids({}, [&](ByteView id) {
    is_number = parse_number(name_of_id(id, file_info())).has_value();
    return false;
  });
  return is_number;
}

// Among keys that are numbers, a key that is absent must not pass for a number in silence.
std::optional<Bytes> RecordDirectory::get_named(const std::string& name) const {
  constexpr size_t listed_digits = 8;
  if (!file_.version()) return std::nullopt;
  const auto id = id_of_name(name, file_info());
  if (auto record = id ? get(*id) : std::nullopt) return record;
  const auto number = file_info().key_size() > 0 ? number_of_name(name) : std::nullopt;
  if (!number) return std::nullopt;
  const bool may_be_a_key = id && has_numbers_for_keys();
  if (may_be_a_key && (name.size() != listed_digits || name[0] != '0')) return std::nullopt;
  auto record = file_.version()->index()->get_by_former_number(*number);
  if (record && may_be_a_key)
    log::warning(fmt::format("{}: no record has the key {}, so it is taken as a number",
                             file_.setting()->title(), name));
  return record;
}

void RecordDirectory::list_ids(ByteView after, const IdVisitor& visit) const {
  if (!file_.version()) return;
  if (deleted_.empty()) return file_.version()->index()->list(after, visit);
  uint64_t number = number_of_id(after);
  file_.version()->index()->list(
      id_of_number(number - std::distance(deleted_.begin(), deleted_.upper_bound(number))),
      [&](ByteView) {
        while (deleted_.contains(++number)) {
        }
        return visit(id_of_number(number));
      });
}

void RecordDirectory::for_each(const std::function<void(ByteView, ByteView)>& visit) const {
  const auto key = file_info().key;
  if (!key && file_.version()->records()->store() != nullptr) {
    return list_ids({}, [&](ByteView id) {
      visit(id, get(id).value_or(Bytes()));
      return true;
    });
  }
  uint64_t number = 0;
  Bytes previous_key;
  uint64_t earlier = 0;
  for_each_id(*file_.version()->records(), [&](ByteView id, ByteView record) {
    while (deleted_.contains(++number)) {
    }
    if (key) {
      Bytes own = key_in(record, *key);
      earlier = own == previous_key ? earlier + 1 : 0;
      previous_key = std::move(own);
    }
    visit(key                ? id_of_key(previous_key, earlier)
          : deleted_.empty() ? to_bytes(id)
                             : id_of_number(number),
          record);
  });
}

void RecordDirectory::note(uint64_t cookie, ByteView id) const {
  const std::scoped_lock lock(cookies_mutex_);
  cookies_.resize(4093);
  cookies_[cookie % cookies_.size()] = {cookie, to_bytes(id)};
}

Bytes RecordDirectory::recall(uint64_t cookie) const {
  const std::scoped_lock lock(cookies_mutex_);
  return !cookies_.empty() && cookies_[cookie % cookies_.size()].first == cookie
             ? cookies_[cookie % cookies_.size()].second
             : Bytes();
}

std::shared_ptr<Entry> RecordDirectory::find(const std::string& name) const {
  auto record = get_named(name);
  return record ? std::make_shared<RecordEntry>(usual_name(name), *std::move(record), member_info())
                : nullptr;
}

}  // namespace legacyfs
