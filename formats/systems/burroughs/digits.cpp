#include "formats/systems/burroughs/digits.h"

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/text/six_bit.h"

namespace legacyfs::burroughs {

unsigned digit_at(ByteView bytes, size_t position) {
  return byte_at(bytes, position / 2) >> (position % 2 == 0 ? 4 : 0) & 0x0F;
}

uint64_t read_digits(ByteView bytes, Field digits) {
  uint64_t value = 0;
  for (size_t at = digits.offset; at < digits.end(); ++at) {
    if (digit_at(bytes, at) > 9)
      throw damage("digit {} of a header or control block is {:X}", at, digit_at(bytes, at));
    value = value * 10 + digit_at(bytes, at);
  }
  return value;
}

void write_digits(ByteSpan bytes, Field digits, uint64_t value) {
  const uint64_t whole = value;
  for (size_t at = digits.end(); at-- > digits.offset; value /= 10) {
    const unsigned shift = at % 2 == 0 ? 4 : 0;
    bytes[at / 2] = (byte_at(bytes, at / 2) & ~(0x0F << shift)) | value % 10 << shift;
  }
  if (value != 0) fail(ErrorKind::too_long, "{} does not fit in {} digits", whole, digits.size);
}

Bytes expand(ByteView packed) {
  Bytes expanded;
  for (size_t at = 0; at < 2 * packed.size(); ++at) expanded.push_back(0xF0 | digit_at(packed, at));
  return expanded;
}

Bytes compress(ByteView expanded) {
  Bytes packed(expanded.size() / 2);
  for (size_t i = 0; i < packed.size(); ++i)
    packed[i] = expanded[2 * i] << 4 | (expanded[2 * i + 1] & 0x0F);
  return packed;
}

// Each starts with the numeral 1, 2 or 3.
bool is_library_block_in_frames(ByteView block) {
  return !block.empty() && block[0] >= 0x31 && block[0] <= 0x33 &&
         std::ranges::all_of(block, [](uint8_t frame) { return frame < 0x40; });
}

Bytes ebcdic_of(std::string_view text) { return vendor_page("burroughs")->from_latin1(text); }

std::string name_in(ByteView ebcdic) {
  return std::string(trim_end(vendor_page("burroughs")->to_latin1(ebcdic)));
}

Bytes expanded_name(const std::string& name) {
  return expand(ebcdic_of(fmt::format("{:<6}", name)));
}

std::optional<uint64_t> read_numerals(ByteView bytes, Field field) {
  if (field.end() > bytes.size()) return std::nullopt;
  uint64_t value = 0;
  for (const uint8_t numeral : slice(bytes, field)) {
    if (numeral < 0xF0 || numeral > 0xF9) return std::nullopt;
    value = value * 10 + (numeral & 0x0F);
  }
  return value;
}

}  // namespace legacyfs::burroughs
