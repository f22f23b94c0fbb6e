#include "formats/copybook/copybook.h"

#include "devices/base/log.h"

namespace legacyfs::cobol {

std::shared_ptr<const Copybook> Copybook::open(const Options& options) {
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::string>, std::weak_ptr<const Copybook>> held;
  if (!options.has(option::copybook))
    fail(ErrorKind::usage, "this view needs the option copybook=");
  const std::string path = options.text(option::copybook);
  const std::scoped_lock lock(mutex);
  auto& known = held[{path, options.text(option::copypath)}];
  if (auto copybook = known.lock()) return copybook;
  try {
    auto copybook =
        std::make_shared<const Copybook>(path, read_source(path, options.list(option::copypath)));
    known = copybook;
    return copybook;
  } catch (const Error& error) {
    throw error.within("copybook " + path);
  }
}

const std::vector<Record>& Copybook::records(const Storage& storage) const {
  const std::scoped_lock lock(mutex_);
  std::vector<Record>& records = records_[storage];
  if (!records.empty()) return records;
  records = parse_records(source_, storage);
  if (records.empty())
    records.push_back({.fault = Error(ErrorKind::usage, "line 1: it describes no data")});
  for (Record& record : records) {
    if (record.fault) record.fault = record.fault->within("copybook " + path_);
  }
  return records;
}

void Copybook::warn_once(const std::string& doubt) const {
  const std::scoped_lock lock(mutex_);
  if (doubts_.insert(doubt).second) log::warning(fmt::format("copybook {}: {}", path_, doubt));
}

}  // namespace legacyfs::cobol
