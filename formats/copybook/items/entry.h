#pragma once

#include "formats/copybook/items/constants.h"
#include "formats/copybook/items/usages.h"

namespace legacyfs::cobol {

// The clauses of one data description entry, before its size and its place are known.
struct Entry {
  unsigned level = 0;
  DataItem item;
  std::string picture;
  const UsageWord* usage = nullptr;
  bool has_group_usage = false;
  std::optional<bool> is_signed;  // SIGNED or UNSIGNED, after a usage
  std::optional<size_t> byte_length;
  std::string value;
  bool has_sign_clause = false;
  bool is_synchronized = false;
  bool is_typedef = false;
  std::string type;  // the TYPEDEF, or the item of SAME AS, whose description it takes
  std::string redefined;
  std::vector<std::string> counter_qualifiers;  // from the inside out
  std::vector<Entry> children;
};

// For the levels 1 to 49 and 77. Throws ErrorKind::usage.
Entry parse_entry(const Sentence& sentence, const Constants& constants);

}  // namespace legacyfs::cobol
