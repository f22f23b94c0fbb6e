#pragma once

#include "devices/image/host.h"
#include "devices/image/image_file.h"

namespace legacyfs {

// Bytes that stay in memory while they are few, and go to a temporary file after that.
class Spool final : public ImageFile {
 public:
  Spool() = default;
  explicit Spool(std::string path) : path_(std::move(path)) {}

  const std::string& path() const override { return path_; }
  uint64_t size() const override { return size_; }
  size_t read_some(uint64_t offset, ByteSpan out) const override;
  void write(uint64_t offset, ByteView bytes) override;
  void resize(uint64_t size) override;

  void append(ByteView bytes) { write(size_, bytes); }

 private:
  void spill();

  std::string path_;
  uint64_t size_ = 0;
  std::unique_ptr<HostFile> file_;
  Bytes tail_;  // the last bytes, which are not in the file
};

}  // namespace legacyfs
