#pragma once

#include "formats/text/mixed_page.h"

namespace legacyfs {

// A page in which a long code is known by its own bytes, as in Shift-JIS, EUC and UTF-8.
class StatelessPage final : public MixedPage {
 public:
  StatelessPage(std::string name, const CodePage::Table& singles,
                std::shared_ptr<const LongCodes> codes);

  const Charset* double_bytes() const override { return this; }
  void blank_long_codes(ByteSpan record) const override;

 private:
  uint8_t* show(ByteView record, bool trim, uint8_t* out) const override;
  std::string_view encode_known(std::string_view line, Buffer& out) const override;
  LongCode code_at(ByteView rest, const LongCode& before) const;

  std::array<bool, 256> may_start_code_{};
};

}  // namespace legacyfs
