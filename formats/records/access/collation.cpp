#include "formats/records/access/collation.h"

#include <numeric>

#include "formats/text/catalog.h"
#include "formats/text/unicode.h"

namespace legacyfs {

Collation::Collation(KeyOrder order, const Charset& charset) {
  // CDC's COBOL6 sequence, in the ASCII graphics of display code.
  constexpr std::u32string_view cobol6 =
      U" @%[_#&'?>\\^.);+$*-/,(=\"<ABCDEFGHI!JKLMNOPQR]STUVWXYZ:0123456789";
  const auto weight_of = [&](uint8_t byte) -> uint64_t {
    const auto* page = charset.single_bytes();
    if (order == KeyOrder::native || page == nullptr || !page->table()[byte])
      return order == KeyOrder::native ? 0 : UINT64_MAX;
    const char32_t character = *page->table()[byte];
    if (order == KeyOrder::ebcdic) return ebcdic()->byte_for(character).value_or(0xFF);
    return order == KeyOrder::cobol6 ? cobol6.find(character) : character;
  };
  std::array<uint8_t, 256> bytes{};
  std::iota(bytes.begin(), bytes.end(), 0);
  std::ranges::stable_sort(bytes, {}, weight_of);
  for (size_t rank = 0; rank < bytes.size(); ++rank)
    ranks_[bytes[rank]] = static_cast<uint8_t>(rank);
}

int Collation::compare(ByteView a, ByteView b) const {
  const auto [in_a, in_b] = std::ranges::mismatch(a, b);
  return in_a == a.end() || in_b == b.end() ? 0 : ranks_[*in_a] - ranks_[*in_b];
}

}  // namespace legacyfs
