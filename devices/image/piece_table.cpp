#include "devices/image/piece_table.h"

#include <algorithm>

namespace legacyfs {
namespace {

ImagePiece part_of(const ImagePiece& piece, uint64_t begin, uint64_t end) {
  begin = std::clamp(begin, piece.offset, piece.end());
  end = std::clamp(end, begin, piece.end());
  return {begin, end - begin, piece.source + begin - piece.offset, piece.is_stored};
}

void extend_row(std::vector<ImagePiece>& row, const ImagePiece& piece) {
  if (piece.size == 0) return;
  if (!row.empty() && row.back().is_stored == piece.is_stored &&
      row.back().source + row.back().size == piece.source) {
    row.back().size += piece.size;
  } else {
    row.push_back(piece);
  }
}

}  // namespace

PieceTable::PieceTable(uint64_t size) { extend_row(pieces_, {.size = size}); }

uint64_t PieceTable::stored_bytes() const {
  uint64_t total = 0;
  for (const ImagePiece& piece : pieces_) total += piece.is_stored ? piece.size : 0;
  return total;
}

// Of the piece that has that byte. Past the end it is the number of pieces.
size_t PieceTable::index_of(uint64_t offset) const {
  return std::ranges::upper_bound(pieces_, offset, {}, &ImagePiece::end) - pieces_.begin();
}

std::vector<ImagePiece> PieceTable::between(uint64_t begin, uint64_t end) const {
  std::vector<ImagePiece> row;
  for (size_t i = index_of(begin); i < pieces_.size() && pieces_[i].offset < end; ++i)
    extend_row(row, part_of(pieces_[i], begin, end));
  return row;
}

// The pieces on either side are made anew too, since they may join the row.
void PieceTable::put(uint64_t offset, std::span<const ImagePiece> row) {
  std::vector<ImagePiece> fresh;
  const size_t first = offset == 0 ? 0 : index_of(offset - 1);
  if (offset > 0) extend_row(fresh, part_of(pieces_[first], 0, offset));
  for (ImagePiece piece : row) {
    piece.offset = offset;
    offset += piece.size;
    extend_row(fresh, piece);
  }
  size_t last = index_of(offset);
  if (last < pieces_.size()) extend_row(fresh, part_of(pieces_[last++], offset, UINT64_MAX));

  const auto at = [&](size_t index) { return pieces_.begin() + static_cast<ptrdiff_t>(index); };
  const size_t fresh_end = first + fresh.size();
  if (fresh_end < last) pieces_.erase(at(fresh_end), at(last));
  if (fresh_end > last) pieces_.insert(at(last), fresh_end - last, ImagePiece());
  std::ranges::copy(fresh, at(first));
}

void PieceTable::cut_to(uint64_t size) {
  pieces_.resize(size == 0 ? 0 : std::min(pieces_.size(), index_of(size - 1) + 1));
  if (!pieces_.empty()) pieces_.back() = part_of(pieces_.back(), 0, size);
}

}  // namespace legacyfs
