#pragma once

#include "formats/text/code_page.h"

namespace legacyfs {

// The codes of the word machines and of Burroughs. Six-bit characters lie one to a byte.
std::vector<std::string> vendor_charset_names();
// Null for another name. Each is built once.
std::shared_ptr<const Charset> find_vendor_charset(std::string_view name);
// For one that has a byte to a character.
std::shared_ptr<const CodePage> vendor_page(std::string_view name);

}  // namespace legacyfs
