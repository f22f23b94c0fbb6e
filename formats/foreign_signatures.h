#pragma once

#include "devices/image/image_file.h"

namespace legacyfs {

// A format of this field that legacyfs knows by its signature, and does not read.
struct ForeignFormat {
  std::string_view what;    // follows "it is"
  std::string_view advice;  // {} stands for the file
  uint64_t offset;
  std::string_view signature;
  bool passes_for_others = false;  // so its signature goes before containers and bids
};

// Null if none fits.
const ForeignFormat* find_foreign_format(const ImageFile& image);

}  // namespace legacyfs
