#pragma once

#include "devices/base/buffer.h"
#include "formats/copybook/items/data_item.h"

// Numbers under an edited picture, such as $$,$$9.99CR.
namespace legacyfs::cobol {

// Appends the value of `text`, which is in Latin-1 and may have a sign after the picture's end.
// False if it has none.
bool read_edited(const Picture& picture, std::string_view text, Buffer& out);

// What MOVE makes of a number. `digits` have the picture's scale, and fit it.
std::string edit_number(const Picture& picture, std::string_view digits, bool is_negative);

}  // namespace legacyfs::cobol
