#pragma once

#include "devices/host.h"
#include "devices/image_file.h"

namespace legacyfs {

// An image in a host file. Once another program has changed the file, every read fails, so that
// old and new bytes are never mixed.
class HostImage final : public ImageFile {
 public:
  HostImage(Host& host, std::string path);

  const std::string& path() const override { return path_; }
  uint64_t size() const override { return known_.size; }
  size_t read_some(uint64_t offset, ByteSpan out) const override;

  int64_t modified_ns() const { return known_.modified_ns; }
  void require_unchanged() const;

 private:
  std::string path_;
  std::unique_ptr<HostFile> file_;
  HostStatus known_;
};

}  // namespace legacyfs
