#pragma once

#include "formats/text/code_page.h"

namespace legacyfs {

// So many bytes of records are enough for `usual_code_page`.
constexpr size_t code_page_sample_size = 64 << 10;

// For a file from a PC or from Unix: Latin-1, unless the records are plainly EBCDIC.
std::shared_ptr<const CodePage> usual_code_page(std::span<const Bytes> sample);

}  // namespace legacyfs
