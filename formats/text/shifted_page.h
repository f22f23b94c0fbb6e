#pragma once

#include <bitset>

#include "formats/text/mixed_page.h"
#include "formats/text/two_byte_page.h"

namespace legacyfs {

constexpr uint8_t shift_out = 0x0E;
constexpr uint8_t shift_in = 0x0F;

// IBM's mixed EBCDIC: a run of double-byte characters lies between a shift-out and a shift-in.
// Where the characters alone would not bring a run's bytes back, its shifts are shown as pictures.
class ShiftedPage final : public MixedPage {
 public:
  ShiftedPage(std::string name, const CodePage::Table& singles,
              std::shared_ptr<const LongCodes> codes);

  const Charset* double_bytes() const override { return &doubles_; }
  void blank_long_codes(ByteSpan record) const override;

 private:
  uint8_t* show(ByteView record, bool trim, uint8_t* out) const override;
  std::string_view encode_known(std::string_view line, Buffer& out) const override;
  LongCode code_at(ByteView rest, const LongCode& before) const;
  uint8_t* show_plain_run(ByteView& rest, uint8_t* out) const;
  uint8_t* show_marked_run(ByteView& rest, uint8_t* out) const;

  TwoBytePage doubles_;
  std::bitset<0x10000> has_single_byte_;  // by character
};

}  // namespace legacyfs
