#pragma once

#include "tests/support/data.h"

namespace legacyfs::test {

// A LOADMP tape of the file B8PTDB, whose header starts with these digits.
Bytes loadmp(const std::string& header_digits, const Bytes& segments);
Bytes printer_backup_tape();
Bytes relative_file_tape();
Bytes indexed_file_tape();

// Each has CARDS, with the records ONE and TWO. `year` is 1984 or 1990.
Bytes packup_tape();
Bytes system_copy_tape(int year);
// The same records as the module CAST/MOD.
Bytes cast_tape();

}  // namespace legacyfs::test
