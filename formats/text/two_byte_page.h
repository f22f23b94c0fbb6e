#pragma once

#include <array>

#include "formats/text/charset.h"
#include "formats/text/long_codes.h"

namespace legacyfs {

// Text in units of two bytes, as in COBOL's graphic and national fields.
class TwoBytePage final : public Charset {
 public:
  TwoBytePage(std::string name, std::shared_ptr<const LongCodes> codes, char32_t blank);

  const std::string& name() const override { return name_; }
  void decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const override;
  void pad(Buffer& out, size_t start, size_t size) const override;
  size_t most_characters_in(size_t bytes) const override { return bytes / 2; }
  size_t count_unprintable(ByteView record) const override;

 private:
  std::string_view encode_known(std::string_view line, Buffer& out) const override;
  LongCode code_at(ByteView rest, const LongCode& before) const;

  std::string name_;
  std::shared_ptr<const LongCodes> codes_;
  std::array<uint8_t, 2> blank_{};
};

}  // namespace legacyfs
