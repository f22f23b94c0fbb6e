#pragma once

#include "devices/base/bytes.h"

namespace legacyfs {

struct KeyPart {
  Field place;
  bool is_signed = false;  // a big-endian integer in two's complement
  bool descends = false;
};

// A key as a file's own index defines it: its parts, end to end.
struct KeyLayout {
  std::vector<KeyPart> parts;
  bool repeats = false;
  // A record whose key is filled with this byte is left out of the index.
  std::optional<uint8_t> suppressed;
  // Set, in place of the parts, for a key that has a number but could not be found.
  std::string why_unknown;

  size_t size() const;
  // How long a record must be to hold all the parts.
  size_t reach() const;
  // Nothing unless each part follows the one before it in the record.
  std::optional<Field> as_field() const;
  // "0:5", or "13:30+0:4".
  std::string describe() const;

  // Zeros stand for the bytes that a short record lacks.
  Bytes key_of(ByteView record) const;
  bool omits(ByteView key) const { return suppressed && is_filled_with(key, *suppressed); }
};

}  // namespace legacyfs
