#include "formats/systems/ibm_pack/vsam/interval.h"

namespace legacyfs::ibm::vsam {
namespace {

// An interval ends with the offset and the length of its free space. Before those, growing
// leftwards, come the fields that define its records: a flag and a number each.
constexpr size_t trailer_size = 4;
constexpr size_t definition_size = 3;
constexpr unsigned has_partner = 0x40;  // the field to its left is a count, or a segment's version

}  // namespace

std::optional<std::vector<Piece>> parse_interval(ByteView interval) {
  if (interval.size() < trailer_size) return std::nullopt;
  const size_t end = interval.size() - trailer_size;
  const size_t used = read_be(interval, {end, 2});
  const size_t definitions = used + (read_be(interval, {end + 2, 2}) & 0x7FFF);
  if (definitions == 0 || definitions > end || (end - definitions) % definition_size != 0)
    return std::nullopt;
  std::vector<Piece> pieces;
  size_t offset = 0;
  for (size_t at = end; at > definitions;) {
    at -= definition_size;
    const unsigned flags = interval[at];
    const size_t length = read_be(interval, {at + 1, 2});
    size_t count = 1;
    if ((flags & has_partner) != 0) {
      if (at == definitions) return std::nullopt;
      at -= definition_size;
      if ((flags & Piece::segment_bits) == 0) count = read_be(interval, {at + 1, 2});
    }
    if (length == 0 || offset + count * length > used) return std::nullopt;
    for (; count > 0; --count, offset += length) pieces.push_back({{offset, length}, flags});
  }
  return offset == used ? std::optional(pieces) : std::nullopt;
}

std::optional<size_t> index_interval_size(ByteView start) {
  constexpr unsigned fewest_control_bytes = 3;
  if (start.size() < smallest_interval) return std::nullopt;
  const size_t size = read_be(start, {0, 2}) + trailer_size + definition_size;
  const bool fits = size % start.size() == 0 && size <= largest_interval &&
                    start[2] >= fewest_control_bytes && start[2] <= fewest_control_bytes + 2;
  return fits ? std::optional(size) : std::nullopt;
}

}  // namespace legacyfs::ibm::vsam
