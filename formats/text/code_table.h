#pragma once

#include <array>
#include <bitset>
#include <map>
#include <unordered_map>
#include <vector>

#include "formats/text/long_codes.h"

namespace legacyfs {

// Long codes that are looked up. It is filled before it is shared.
class CodeTable final : public LongCodes {
 public:
  // Of the codes of one text, the first that is added as shown is written, and the others are
  // hidden. No code starts with the byte 0.
  void add(ByteView bytes, LongCode code);
  // After all codes: the byte starts codes of two bytes, even if none of them is assigned.
  void add_lead(uint8_t byte) {
    if (!may_start_with(byte)) least_sizes_[byte] = 2;
  }
  bool is_empty() const { return trail_bytes_.none(); }

  bool may_start_with(uint8_t byte) const override { return least_sizes_[byte] > 0; }
  LongCode read(ByteView bytes, const LongCode& before) const override;
  bool write(char32_t character, std::string_view& following, Buffer& out) const override;

 private:
  using Number = uint32_t;  // a code's bytes, the first highest

  LongCode find(ByteView bytes) const;

  std::array<std::vector<LongCode>, 256> of_two_bytes_;  // by the first, then by the second
  std::unordered_map<Number, LongCode> longer_;
  std::array<uint8_t, 256> least_sizes_{};  // by the first byte; 0 if no code has it
  std::bitset<256> trail_bytes_;
  std::unordered_map<char32_t, Number> numbers_;
  std::map<std::pair<char32_t, char32_t>, Number> numbers_of_pairs_;
  std::u32string seconds_of_pairs_;
};

}  // namespace legacyfs
