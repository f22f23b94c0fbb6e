#pragma once

#include <memory>

#include "devices/image/image_file.h"
#include "devices/image/pending_writes.h"

namespace legacyfs {

// Holds writes back, so that bytes which are written again and again reach the image once. An
// overlay or a batch would keep every state of them.
class GatheringImage final : public ImageFile {
 public:
  explicit GatheringImage(std::shared_ptr<ImageFile> image) : image_(std::move(image)) {}

  const std::string& path() const override { return image_->path(); }
  uint64_t size() const override { return std::max(image_->size(), pending_end_); }
  size_t read_some(uint64_t offset, ByteSpan out) const override;
  void write(uint64_t offset, ByteView bytes) override;

  // Call one of these before the change of the image ends.
  void flush();
  void discard();

 private:
  std::shared_ptr<ImageFile> image_;
  PendingWrites pending_;
  uint64_t pending_end_ = 0;
};

}  // namespace legacyfs
