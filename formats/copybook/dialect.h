#pragma once

#include <bit>

#include "formats/copybook/floating.h"
#include "formats/copybook/items/storage.h"
#include "formats/copybook/source/directives.h"
#include "formats/model/options.h"

namespace legacyfs::cobol {

// What differs between compilers and machines, and what the user wants of the values. An empty
// member is one that nothing has said.
struct Dialect {
  // From cobol=, or else `compiler`, and from the options and the directives that override it.
  Dialect(const Options& options, std::string_view compiler, const Directives& directives);

  Storage storage = ibm_storage;
  std::optional<bool> slides;  // whether a field follows the last occurrence in use of a table
  std::optional<std::endian> native_order;
  std::optional<FloatForm> floats;
  bool has_ascii_signs = false;  // a negative zoned digit is p to y, and not } or J to R
  std::string national;          // the value of national=
  bool reads_edited = false;
  bool trims_nul = false;
};

}  // namespace legacyfs::cobol
