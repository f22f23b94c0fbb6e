#pragma once

#include "fs/reports/json_text.h"
#include "fs/volume/image_set.h"

// What `legacyfs info` prints.
namespace legacyfs {

// The files at the top of a volume, by what they hold.
struct Census {
  uint64_t files = 0;
  uint64_t text = 0;
  uint64_t binary = 0;
  uint64_t keyed = 0;
  uint64_t empty = 0;
  uint64_t damaged = 0;  // as far as shows without reading it all
  uint64_t libraries = 0;
  uint64_t archives = 0;
  uint64_t directories = 0;
  uint64_t members = 0;  // of those three
  // The names of the files that hold each KnownContent.
  std::map<std::string_view, std::vector<std::string>> unopened;
  std::vector<std::string> notes;  // on the file, where the image is one
};

Json volume_report_json(const ImageSet& images, const Census& census);
std::string volume_report_text(const ImageSet& images, const Census& census);

}  // namespace legacyfs
