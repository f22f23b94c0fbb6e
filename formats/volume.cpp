#include "formats/volume.h"

#include "devices/limits.h"

namespace legacyfs {

void Listing::add(std::shared_ptr<Entry> entry) {
  if (entries.size() >= limits::directory_entries) {
    fail(ErrorKind::unsupported, "there are more files than the limit of {}",
         limits::directory_entries);
  }
  entries.push_back(std::move(entry));
}

}  // namespace legacyfs
