#pragma once

#include "formats/copybook/items/entry.h"
#include "formats/copybook/items/storage.h"

namespace legacyfs::cobol {

// What a picture means beyond its own symbols.
struct PictureRules {
  Storage storage;
  const Constants& constants;
  bool has_decimal_comma;
};

// Gives an elementary item its picture and size. Throws ErrorKind::usage.
void apply_picture(Entry& entry, const PictureRules& rules);

// Whether a picture makes sense only if the comma is the decimal point, as ZZ.ZZ9,99 does.
bool needs_decimal_comma(std::string_view picture);

}  // namespace legacyfs::cobol
