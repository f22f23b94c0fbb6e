#include "devices/host_image.h"

#include "devices/error.h"

namespace legacyfs {

HostImage::HostImage(Host& host, std::string path)
    : path_(std::move(path)), file_(host.open(path_)), known_(file_->status()) {}

size_t HostImage::read_some(uint64_t offset, ByteSpan out) const {
  const size_t count = file_->read(offset, out);
  require_unchanged();
  return count;
}

void HostImage::require_unchanged() const {
  const HostStatus now = file_->status();
  if (now.size != known_.size || now.modified_ns != known_.modified_ns) {
    fail(ErrorKind::io, "{} was changed by another program; unmount it and mount it again", path_);
  }
}

}  // namespace legacyfs
