#pragma once

#include "formats/records/indexed/isam_index.h"

namespace legacyfs::c_isam {

// What the first nodes of NAME.idx say of the pair.
struct Dictionary {
  isam::Index index;
  size_t fixed_size = 0;  // of a record, or of the part that every record has
  size_t longest = 0;
  uint64_t slots = 0;
  std::optional<Error> why_no_keys;

  bool is_vbisam() const { return index.pointer_size == 8; }
  bool varies() const { return longest > fixed_size; }
  // The fixed part, a flag and, where records vary, the length and the place of the rest.
  size_t slot_size() const { return fixed_size + 1 + (varies() ? 2 + index.pointer_size : 0); }
};

bool is_index(const ImageFile& image);

// Throws ErrorKind::damaged if not even the size of the slots can be had.
Dictionary read_dictionary(std::shared_ptr<const ImageFile> image);

// The part of a record that lies in the index. `place` is what its slot has after the flag.
Bytes read_remainder(const Dictionary& dictionary, ByteView place);

}  // namespace legacyfs::c_isam
