#include "formats/model/volume.h"

#include "devices/base/limits.h"

namespace legacyfs {

void Listing::add(std::shared_ptr<Entry> entry) {
  limits::require_entries(entries.size() + 1);
  entries.push_back(std::move(entry));
}

}  // namespace legacyfs
