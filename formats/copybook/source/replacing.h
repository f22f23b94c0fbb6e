#pragma once

#include "formats/copybook/source/pieces.h"

namespace legacyfs::cobol {

// The pairs of a REPLACING phrase or a REPLACE statement.
class Replacements {
 public:
  // Adds the pairs at the start of `phrase`, ahead of those that it has, and leaves what follows
  // them. Throws ErrorKind::usage.
  void take_pairs(std::span<const Piece>& phrase, const Place& place);

  // Appends `text`, as replaced, to `out`.
  void apply(std::span<const Piece> text, Pieces& out) const;

 private:
  struct Pair {
    enum class Part { whole, leading, trailing };

    Part part = Part::whole;
    Pieces from;
    Pieces to;

    bool matches(std::span<const Piece> text) const;
    Pieces replace(const Piece& first) const;
  };

  std::vector<Pair> pairs_;
};

}  // namespace legacyfs::cobol
