#pragma once

#include <mutex>

#include "formats/copybook/items/records.h"
#include "formats/model/options.h"

namespace legacyfs::cobol {

// The source that copybook= and copypath= name, parsed. Thread-safe.
class Copybook {
 public:
  // The files are read only if nobody still holds them from an earlier call, so a mount that keeps
  // the result parses them once. Throws ErrorKind::usage.
  static std::shared_ptr<const Copybook> open(const Options& options);

  Copybook(std::string path, Source source) : path_(std::move(path)), source_(std::move(source)) {}

  const std::string& path() const { return path_; }
  const Directives& directives() const { return source_.directives; }
  // It changes with any of its files.
  const std::string& digest() const { return source_.digest; }
  // A fault has the copybook's path in front.
  const std::vector<Record>& records(const Storage& storage) const;
  // Logs a doubt about how it applies, unless it has logged that one.
  void warn_once(const std::string& doubt) const;

 private:
  std::string path_;
  Source source_;
  mutable std::mutex mutex_;
  mutable std::map<Storage, std::vector<Record>> records_;
  mutable std::set<std::string> doubts_;
};

}  // namespace legacyfs::cobol
