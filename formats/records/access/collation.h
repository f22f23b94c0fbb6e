#pragma once

#include <array>

#include "formats/model/record_file.h"
#include "formats/text/charset.h"

namespace legacyfs {

// An order of keys, byte by byte.
class Collation {
 public:
  Collation(KeyOrder order, const Charset& charset);

  // Keys of the same size.
  int compare(ByteView a, ByteView b) const;

 private:
  std::array<uint8_t, 256> ranks_{};
};

}  // namespace legacyfs
