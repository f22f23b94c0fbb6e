#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace legacyfs {

// A run of an image's bytes, and where they are found.
struct ImagePiece {
  uint64_t offset;
  uint64_t size;
  uint64_t source;  // an offset in the base, or in the store
  bool is_stored;

  uint64_t end() const { return offset + size; }
  // Whether the base has these bytes at this very place.
  bool is_unchanged() const { return !is_stored && source == offset; }
};

// An image as a row of pieces without gaps. What moves keeps its source, so the rest of a tape
// follows a file that grows without being copied.
class PieceTable {
 public:
  PieceTable() = default;
  // All of a base of that size.
  explicit PieceTable(uint64_t size);

  const std::vector<ImagePiece>& pieces() const { return pieces_; }
  uint64_t size() const { return pieces_.empty() ? 0 : pieces_.back().end(); }
  uint64_t stored_bytes() const;
  // The pieces from `begin` to `end` or the image's end, cut to fit.
  std::vector<ImagePiece> between(uint64_t begin, uint64_t end) const;

  // Puts `row` at `offset`, which is not past the end. Its own offsets are not looked at.
  void put(uint64_t offset, std::span<const ImagePiece> row);
  void cut_to(uint64_t size);

 private:
  size_t index_of(uint64_t offset) const;

  std::vector<ImagePiece> pieces_;
};

}  // namespace legacyfs
