#pragma once

#include <filesystem>
#include <map>
#include <mutex>

#include "devices/image/host.h"
#include "formats/model/options.h"

namespace legacyfs {

// What scans found out about the files of one volume, kept in one file of the user's cache
// directory. The file's name is a digest of all that the scans depend on, and its content ends in
// one, so a stale file is not found and a damaged one is not used. No failure here is an error.
// Thread-safe.
class ScanCache {
 public:
  // Null where the options forbid it, or the images are too small to gain or too fresh to trust.
  // `ruled` are the options that rules give to some files. `copybooks` is a digest of those.
  static std::shared_ptr<ScanCache> open(std::span<const HostStatus> images, const Options& options,
                                         std::span<const Options> ruled,
                                         const std::string& copybooks);

  ScanCache(std::filesystem::path path, uint64_t cap) : path_(std::move(path)), cap_(cap) {}

  std::optional<std::string> find(const std::string& key);
  void add(const std::string& key, std::string value);

  // Writes the file if anything was added.
  void save();

 private:
  void load();

  std::filesystem::path path_;
  uint64_t cap_;
  std::mutex mutex_;
  std::map<std::string, std::string> entries_;
  bool is_loaded_ = false;
  bool has_news_ = false;
};

// The file that holds `entries`, and the reverse, which gives nothing for a damaged one.
std::string pack_cache(const std::map<std::string, std::string>& entries, std::string_view name);
std::map<std::string, std::string> unpack_cache(std::string_view file, std::string_view name);

}  // namespace legacyfs
