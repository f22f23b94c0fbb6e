#pragma once

#include <map>
#include <set>

#include "formats/copybook/source/pieces.h"

namespace legacyfs::cobol {

// What the lines for the compiler have said so far.
class Directives {
 public:
  // Throws ErrorKind::usage for a condition that only the compiler could decide.
  void follow(const Piece& directive);

  // False in a branch of >>IF that is not taken.
  bool is_active() const;
  // Whether $SET has turned that on.
  bool is_set(const std::string& name) const { return switches_.contains(name); }
  // From >>DEFINE and $SET CONSTANT.
  const std::map<std::string, std::string>& constants() const { return constants_; }

 private:
  enum class Branch { awaited, taken, over };

  bool holds(std::vector<std::string> condition, const Place& place) const;
  void set(std::span<const std::string> words);

  std::vector<Branch> branches_;
  std::set<std::string> switches_;
  std::map<std::string, std::string> constants_;
};

}  // namespace legacyfs::cobol
