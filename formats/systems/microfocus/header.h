#pragma once

#include "formats/records/indexed/isam_index.h"

namespace legacyfs::microfocus {

// What stands before each record, the header among them.
struct Prefix {
  enum class Type {
    unused,
    duplicates,
    deleted,
    system,
    live,
    reduced,  // live, with a gap after it
    pointer,  // to a record that has moved
    moved,
    moved_and_reduced,
  };

  // `bytes` are all of it: 2 or 4.
  explicit Prefix(ByteView bytes);

  bool is_known() const { return type != Type::unused && type <= Type::moved_and_reduced; }
  bool is_live() const { return is_known() && type >= Type::live && type != Type::pointer; }
  bool has_gap() const { return type == Type::reduced || type == Type::moved_and_reduced; }

  Type type;
  size_t length;
};

struct Header {
  size_t prefix_size = 0;
  size_t size = 0;  // in an index, that of any node
  Organization organization = Organization::sequential;
  unsigned compression = 0;
  unsigned index_format = 0;
  bool is_marked_corrupt = false;
  size_t longest = 0;
  size_t shortest = 0;
  bool is_fixed = false;
  // Of an index: where the records end. 0 in other files.
  uint64_t data_end = 0;

  bool has_index() const { return organization == Organization::indexed && size > 128; }
  // Format 8 has records and index in one file.
  bool is_whole() const { return index_format == 8; }
  size_t alignment() const { return is_whole() ? 8 : 4; }
  size_t pointer_size() const { return is_whole() ? 6 : 4; }
  RecordFormat format() const {
    return is_fixed ? unblocked_fixed(longest) : RecordFormat::variable(longest);
  }
};

bool has_header(const ImageFile& image);
// Throws ErrorKind::damaged.
Header read_header(const ImageFile& image);

// With its key descriptions. Throws ErrorKind::damaged if those fail their checks.
isam::Index read_index(std::shared_ptr<const ImageFile> image, const Header& header);

}  // namespace legacyfs::microfocus
