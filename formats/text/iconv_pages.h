#pragma once

#include "formats/text/code_page.h"

namespace legacyfs {

// What iconv reads each byte as. Throws ErrorKind::unsupported if it lacks the encoding.
CodePage::Table iconv_table(const std::string& encoding);

// Builds the page `name` by asking iconv about the codes of `encoding`. Throws ErrorKind::usage for
// one whose records would not come back from their text.
std::shared_ptr<const Charset> iconv_page(const std::string& name, const std::string& encoding);

}  // namespace legacyfs
