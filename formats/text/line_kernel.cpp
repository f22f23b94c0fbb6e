#include "formats/text/line_kernel.h"

#include <bit>
#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace legacyfs::kernels {

// Gathers the lines first, so that translation runs over full vectors.
std::optional<size_t> plain_lines_portable(const LineRules& rules,
                                           std::span<const ByteView> records, uint8_t* out) {
  std::array<uint32_t, most_lines_at_once> sizes{};
  if (rules.trims) {
    trimmed_sizes(records, rules.blank, sizes.data());
  } else {
    std::ranges::transform(records, sizes.begin(), &ByteView::size);
  }
  uint8_t* end = out;
  for (size_t i = 0; i < records.size(); ++i) {
    // Copying the blanks too is faster: the size is then the same each time.
    if (!records[i].empty()) std::memcpy(end, records[i].data(), records[i].size());
    end += sizes[i];
    *end++ = rules.blank;
  }
  if (!translate(rules.table, {out, end}, out)) return std::nullopt;
  end = out;
  for (size_t i = 0; i < records.size(); ++i) {
    end += sizes[i];
    *end++ = '\n';
  }
  return end - out;
}

#ifdef __x86_64__

// Debian 12's Highway lacks the byte permute over two registers, which looks up half a table at
// once.
__attribute__((target("avx512bw,avx512vbmi,bmi2,lzcnt"))) static std::optional<size_t>
plain_lines_permuting(const LineRules& rules, std::span<const ByteView> records, uint8_t* out) {
  constexpr size_t lanes = 64;
  const __m512i table[] = {
      _mm512_loadu_si512(&rules.table[0]), _mm512_loadu_si512(&rules.table[64]),
      _mm512_loadu_si512(&rules.table[128]), _mm512_loadu_si512(&rules.table[192])};
  const __m512i blanks = _mm512_set1_epi8(static_cast<char>(rules.blank));
  const bool trims = rules.trims;
  __m512i lowest = _mm512_set1_epi8(-1);
  uint8_t* end = out;
  for (const ByteView record : records) {
    size_t used = 0;
    for (size_t at = 0; at < record.size(); at += lanes) {
      const __mmask64 present = _bzhi_u64(~0ULL, std::min(lanes, record.size() - at));
      const __m512i bytes = _mm512_mask_loadu_epi8(blanks, present, record.data() + at);
      const __m512i text = _mm512_mask_blend_epi8(
          _mm512_movepi8_mask(bytes), _mm512_permutex2var_epi8(table[0], bytes, table[1]),
          _mm512_permutex2var_epi8(table[2], bytes, table[3]));
      lowest = _mm512_min_epu8(lowest, text);
      _mm512_storeu_si512(end + at, text);
      const uint64_t not_blank = _mm512_cmpneq_epi8_mask(bytes, blanks);
      used = not_blank == 0 ? used : at + std::bit_width(not_blank);
    }
    end += trims ? used : record.size();
    *end++ = '\n';
  }
  if (_mm512_testn_epi8_mask(lowest, lowest) != 0) return std::nullopt;
  return end - out;
}

#endif

std::optional<size_t> plain_lines(const LineRules& rules, std::span<const ByteView> records,
                                  uint8_t* out) {
#ifdef __x86_64__
  static const bool can_permute = __builtin_cpu_supports("avx512vbmi") != 0;
  if (can_permute) return plain_lines_permuting(rules, records, out);
#endif
  return plain_lines_portable(rules, records, out);
}

}  // namespace legacyfs::kernels
