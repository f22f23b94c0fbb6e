#pragma once

#include "formats/copybook/copybook.h"
#include "formats/copybook/source.h"

namespace legacyfs::cobol {

// The clauses of one data description entry, before its place in the record is known.
struct Entry {
  unsigned level = 0;
  DataItem item;
  std::string picture;
  std::optional<Usage> usage;
  bool has_sign_clause = false;
  std::string redefined;
};

Entry parse_entry(const Sentence& sentence);

// Gives an elementary item its picture and size.
void apply_picture(Entry& entry, Dialect dialect);

}  // namespace legacyfs::cobol
