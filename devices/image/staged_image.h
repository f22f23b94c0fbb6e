#pragma once

#include "devices/image/patched_image.h"
#include "devices/image/spool.h"

namespace legacyfs {

// Gathers changes to an image in a temporary file, so that they become one change.
class StagedImage final : public PatchedImage {
 public:
  explicit StagedImage(std::shared_ptr<ChangeableImage> target)
      : PatchedImage(target, 0), target_(std::move(target)) {}

  void require_writable() const override {}
  uint64_t free_bytes() const override { return target_->free_bytes(); }

  // Afterwards the image is not to be used.
  void apply(const ShareSink& progress) const { apply_to(*target_, progress); }

 private:
  ImageFile& store() const override { return *spool_; }
  void keep(const std::function<void()>& writes) override { writes(); }
  void keep_in_new_store(const std::function<void(const ImageFile& old)>& writes) override;
  bool kept_despite_failure() const override { return false; }

  std::shared_ptr<ChangeableImage> target_;
  std::unique_ptr<Spool> spool_ = std::make_unique<Spool>();
};

}  // namespace legacyfs
