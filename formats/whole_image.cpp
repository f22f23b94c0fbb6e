#include "formats/whole_image.h"

namespace legacyfs {

std::string WholeImageEntry::name() const {
  const std::string& path = image_->path();
  return path.substr(path.rfind('/') + 1);
}

Volume single_entry_volume(std::shared_ptr<Entry> entry) {
  return {.root = std::make_shared<ListedDirectory>(Listing{.entries = {std::move(entry)}})};
}

}  // namespace legacyfs
