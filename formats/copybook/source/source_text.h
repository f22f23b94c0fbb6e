#pragma once

#include <string>
#include <vector>

namespace legacyfs::cobol {

// The lines of a source file, without tabs and trailing blanks.
struct SourceText {
  std::vector<std::string> lines;
  bool is_utf8 = true;  // or else Latin-1, which keeps a column to a byte
};

// From a file as an editor saved it, or as it came from a mainframe: in EBCDIC, or as cards without
// line ends.
SourceText decode_source(const std::string& bytes);

}  // namespace legacyfs::cobol
