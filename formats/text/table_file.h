#pragma once

#include "formats/text/code_page.h"

namespace legacyfs {

// Reads a user's code table, as docs/codepages.md describes it. Throws ErrorKind::usage.
CodePage::Table read_table_file(const std::string& path);

}  // namespace legacyfs
