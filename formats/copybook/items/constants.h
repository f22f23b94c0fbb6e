#pragma once

#include <map>
#include <optional>

#include "formats/copybook/items/data_item.h"
#include "formats/copybook/source/pieces.h"

namespace legacyfs::cobol {

// The names that may stand for a count: level 78, CONSTANT, and what directives define.
class Constants {
 public:
  explicit Constants(const std::map<std::string, std::string>& defined);

  // False unless `sentence` defines one. A value that is no whole number leaves the name unknown.
  bool define(const Sentence& sentence);
  // Makes the sizes of `item` and of all in it known to LENGTH OF.
  void note_sizes(const DataItem& item);

  // Digits, or the name of a constant.
  std::optional<uint64_t> value_of(const std::string& word) const;

 private:
  class Expression;

  std::map<std::string, int64_t> values_;
  std::map<std::string, int64_t> sizes_;
};

}  // namespace legacyfs::cobol
