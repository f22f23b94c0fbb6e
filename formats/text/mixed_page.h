#pragma once

#include "formats/text/code_page.h"
#include "formats/text/long_codes.h"

namespace legacyfs {

// A page with characters of one byte, among them the blank, and characters of more.
class MixedPage : public Charset {
 public:
  MixedPage(std::string name, const CodePage::Table& singles,
            std::shared_ptr<const LongCodes> codes)
      : singles_(std::move(name), singles), codes_(std::move(codes)) {}

  const std::string& name() const final { return singles_.name(); }
  const CodePage* single_bytes() const final { return &singles_; }
  void decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const final;
  bool encode_bytewise(std::string_view text, uint8_t* out) const final;
  void pad(Buffer& out, size_t start, size_t size) const final { singles_.pad(out, start, size); }
  size_t count_unprintable(ByteView record) const final;

  const std::shared_ptr<const LongCodes>& codes() const { return codes_; }

 protected:
  const CodePage singles_;
  const std::shared_ptr<const LongCodes> codes_;
  const uint8_t blank_ = singles_.byte_for(' ').value_or(' ');

 private:
  // Writes the record's line, without its end, to `out`, which has room for 4 bytes for each of the
  // record. Returns the end.
  virtual uint8_t* show(ByteView record, bool trim, uint8_t* out) const = 0;
};

}  // namespace legacyfs
