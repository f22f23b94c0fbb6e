#pragma once

#include "formats/text/code_page.h"

namespace legacyfs {

constexpr size_t card_columns = 80;

// The length of the fixed records that `sample` starts with, as their columns show it. One that
// divides `file_size` is preferred. Nothing if there are no columns.
std::optional<size_t> find_record_period(ByteView sample, uint64_t file_size, const CodePage& page);

}  // namespace legacyfs
