#pragma once

#include <functional>
#include <map>
#include <random>

#include "devices/image/host.h"

namespace legacyfs::test {

// A host in memory that knows which writes a crash could still lose.
class MemoryHost final : public Host {
 public:
  MemoryHost() = default;
  explicit MemoryHost(const Bytes& image);

  // Called before each write, resize, sync or change of name; it may throw.
  std::function<void()> before_step = [] {};
  Bytes& bytes(const std::string& path) { return names_.at(path)->now; }
  // The files after a crash at this moment: each unsynced write is kept, lost or torn.
  MemoryHost crashed(std::mt19937& random) const;

  std::unique_ptr<HostFile> open(const std::string& path) override;
  std::unique_ptr<HostFile> open_as_only_writer(const std::string& path) override {
    return open(path);
  }
  std::unique_ptr<HostFile> create(const std::string& path, const HostStatus& like) override;
  std::unique_ptr<HostFile> create_temporary() override { return real_host().create_temporary(); }
  bool exists(const std::string& path) override { return names_.contains(path); }
  bool leads_to(const std::string& path, const HostFile& file) override;
  std::string resolve(const std::string& path) override { return path; }
  void remove(const std::string& path) override;
  void rename(const std::string& from, const std::string& to, bool may_replace) override;
  void sync_name(const std::string& path) override;

  uint64_t free_bytes = 1 << 30;
  size_t bytes_read = 0;
  size_t bytes_written = 0;

 private:
  struct Content {
    Bytes now;
    Bytes synced;
    std::vector<std::pair<uint64_t, std::optional<Bytes>>> unsynced;  // without bytes: a resize
  };
  class File;

  std::map<std::string, std::shared_ptr<Content>> names_;
  std::map<std::string, std::shared_ptr<Content>> synced_names_;
};

}  // namespace legacyfs::test
