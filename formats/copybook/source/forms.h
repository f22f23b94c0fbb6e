#pragma once

#include "formats/copybook/source/pieces.h"
#include "formats/copybook/source/source_text.h"

namespace legacyfs::cobol {

// The code of one file up to any PROCEDURE DIVISION, without comments and margins. The source form
// is the one in which most of it reads as entries.
Pieces read_pieces(const SourceText& source, const std::shared_ptr<const std::string>& file);

}  // namespace legacyfs::cobol
