#pragma once

#include <bit>
#include <memory>

#include "formats/text/long_codes.h"

// The encodings of all Unicode, whose codes are reckoned rather than looked up.
namespace legacyfs {

std::shared_ptr<const LongCodes> utf8_codes();
std::shared_ptr<const LongCodes> utf16_codes(std::endian order);
// GB 18030 counts through the planes after the first. `listed` has its other codes.
std::shared_ptr<const LongCodes> gb18030_codes(std::shared_ptr<const LongCodes> listed);

}  // namespace legacyfs
