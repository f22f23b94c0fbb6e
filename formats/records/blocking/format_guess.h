#pragma once

#include <optional>

#include "devices/image/image_file.h"

namespace legacyfs {

// What the content of a bare record file suggests. It is only ever shown to the user.
struct FormatGuess {
  std::string description;  // "EBCDIC records of 80 bytes"
  std::string options;      // "recfm=FB,lrecl=80,codepage=037"
  // Whether chance is ruled out: by a chain of descriptors, or by the code of the text.
  bool is_checked = false;
};

// Nothing for lines of ASCII, and for bytes in which no records show. It reads only the start.
std::optional<FormatGuess> guess_bare_format(const std::shared_ptr<ImageFile>& image);

}  // namespace legacyfs
