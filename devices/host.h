#pragma once

#include <memory>
#include <string>

#include "devices/bytes.h"

// The one seam for host I/O: tests put their own Host here to inject faults.
// Failures throw ErrorKind::io, or ErrorKind::no_space for a full disk.
namespace legacyfs {

struct HostStatus {
  uint64_t size = 0;
  int64_t modified_ns = 0;
};

// Reads are thread-safe.
class HostFile {
 public:
  virtual ~HostFile() = default;

  virtual HostStatus status() const = 0;
  // Fills `out` and returns its size, or less where the file ends.
  virtual size_t read(uint64_t offset, ByteSpan out) const = 0;
};

class Host {
 public:
  virtual ~Host() = default;

  virtual std::unique_ptr<HostFile> open(const std::string& path) = 0;
};

Host& real_host();

}  // namespace legacyfs
