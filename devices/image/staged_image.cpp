#include "devices/image/staged_image.h"

namespace legacyfs {

void StagedImage::keep_in_new_store(const std::function<void(const ImageFile& old)>& writes) {
  auto old = std::exchange(spool_, std::make_unique<Spool>());
  try {
    writes(*old);
  } catch (...) {
    spool_ = std::move(old);
    throw;
  }
}

}  // namespace legacyfs
