#pragma once

#include <memory>

#include "fs/options/rules.h"

namespace legacyfs {

namespace cobol {
class Copybook;
}

// Holds the copybooks that options and rules name, so that they are parsed once, and at once.
class Copybooks {
 public:
  Copybooks() = default;
  // Throws ErrorKind::usage for a fault in a record that they choose.
  Copybooks(const Options& options, const Rules& rules);

  // It changes with any of their files.
  std::string digest() const;

 private:
  std::vector<std::shared_ptr<const cobol::Copybook>> held_;
};

}  // namespace legacyfs
