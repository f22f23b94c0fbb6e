#pragma once

#include "formats/copybook/layout.h"

namespace legacyfs {

// The record that a line of JSON stands for: `earlier`, or an empty record of blanks and zeros,
// with each value stored that differs. Bytes that no value covers stay, as does a CR
// that ends a line. `size` is 0 for a record
// that is as long as its fields need. Throws for a value that the record cannot hold exactly.
Bytes record_from_json(const cobol::Layout& layout, std::string_view line, ByteView earlier,
                       size_t size);

}  // namespace legacyfs
