#pragma once

#include "devices/image/image_file.h"

namespace legacyfs {

// Keeps what could not be stored on the medium, in a private directory of the user's.
class Rescue {
 public:
  // Returns a sentence that says where the bytes are now, or why they are lost.
  std::string save(const ImageFile& bytes, const std::string& path_in_tree);

 private:
  std::string directory_;
  unsigned saved_ = 0;
};

}  // namespace legacyfs
