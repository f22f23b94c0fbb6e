#pragma once

#include <array>

#include "formats/text/charset.h"

namespace legacyfs {

// An order of keys, byte by byte.
class Collation {
 public:
  // By a value of collate=; "native" is the order of the bytes themselves.
  Collation(std::string_view name, const Charset& charset);

  // Keys of the same size.
  int compare(ByteView a, ByteView b) const;

 private:
  std::array<uint8_t, 256> ranks_{};
};

}  // namespace legacyfs
