#pragma once

#include <memory>
#include <optional>
#include <string>

#include "devices/base/bytes.h"

// The one seam for host I/O: tests put their own Host here to inject faults.
// Failures throw ErrorKind::io, or ErrorKind::no_space for a full disk.
namespace legacyfs {

struct HostStatus {
  uint64_t size = 0;
  int64_t modified_ns = 0;
  int64_t changed_ns = 0;
  uint64_t device = 0;
  uint64_t inode = 0;
  bool is_linked = true;
  unsigned mode = 0666;
  std::optional<std::pair<unsigned, unsigned>> owner_and_group;
};

// Reads are thread-safe.
class HostFile {
 public:
  virtual ~HostFile() = default;

  virtual HostStatus status() const = 0;
  // What the disk that holds the file still offers this user.
  virtual uint64_t free_bytes() const = 0;
  // Fills `out` and returns its size, or less where the file ends.
  virtual size_t read(uint64_t offset, ByteSpan out) const = 0;
  virtual void write(uint64_t offset, ByteView bytes) = 0;
  virtual void resize(uint64_t size) = 0;
  virtual void sync() = 0;
  // Keeps `open_as_only_writer` off the file until it is closed, unless a writer has it already.
  virtual void hold_off_writers() {}
};

class Host {
 public:
  virtual ~Host() = default;

  virtual std::unique_ptr<HostFile> open(const std::string& path) = 0;
  // Holds the file's lock until it is closed. Waits a moment for another writer, and then throws
  // ErrorKind::busy. Warns where it cannot tell whether a writer without a lock has the file.
  virtual std::unique_ptr<HostFile> open_as_only_writer(const std::string& path) = 0;
  // With the owner and mode of `like`, or else no more open to others. Throws ErrorKind::exists.
  virtual std::unique_ptr<HostFile> create(const std::string& path, const HostStatus& like) = 0;
  // A file without a name, for this user alone.
  virtual std::unique_ptr<HostFile> create_temporary() = 0;

  virtual bool exists(const std::string& path) = 0;
  virtual bool leads_to(const std::string& path, const HostFile& file) = 0;
  // The absolute path, with links followed.
  virtual std::string resolve(const std::string& path) = 0;
  virtual void remove(const std::string& path) = 0;
  // Throws ErrorKind::exists unless it may replace.
  virtual void rename(const std::string& from, const std::string& to, bool may_replace) = 0;
  // Makes the name itself survive a crash.
  virtual void sync_name(const std::string& path) = 0;
};

Host& real_host();
// Where the real host makes its temporary files.
std::string temporary_directory();

}  // namespace legacyfs
