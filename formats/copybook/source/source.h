#pragma once

#include "formats/copybook/source/directives.h"
#include "formats/copybook/source/pieces.h"

namespace legacyfs::cobol {

// A copybook or a program, once COPY, REPLACE and the directives have been carried out.
struct Source {
  std::vector<Sentence> sentences;
  Directives directives;
  std::string digest;  // of all the files that it was read from
};

// `folders` are those that COPY may read besides the file's own. What is wrong in the text becomes
// a fault among the sentences, since it may concern no record that is wanted. Throws
// ErrorKind::usage if the file cannot be read, or is past a limit.
Source read_source(const std::string& path, const std::vector<std::string>& folders);

}  // namespace legacyfs::cobol
