#pragma once

#include <memory>

#include "devices/base/buffer.h"
#include "formats/copybook/copybook.h"
#include "formats/text/code_page.h"

namespace legacyfs::cobol {

// Turns the bytes of elementary items into text and back. Numbers are exact decimals.
class ValueCodec {
 public:
  ValueCodec(std::shared_ptr<const CodePage> page, Dialect dialect);

  bool is_ebcdic() const { return blank_ == 0x40; }
  uint8_t blank() const { return blank_; }

  // False, with nothing appended, if the bytes are not valid for the type.
  bool decode(const Picture& picture, ByteView bytes, Buffer& out) const;

  // Never rounds or cuts a decimal or a text: throws ErrorKind::too_long, bad_character or
  // bad_record.
  void encode(const Picture& picture, std::string_view value, ByteSpan bytes) const;

 private:
  struct Digits;

  bool read_zoned(const Picture& picture, ByteView bytes, Digits& digits) const;
  void write_zoned(const Picture& picture, const Digits& digits, ByteSpan bytes) const;
  bool is_little_endian(const Picture& picture) const {
    return picture.usage != Usage::binary && dialect_ == Dialect::gnucobol;
  }

  std::shared_ptr<const CodePage> page_;
  Dialect dialect_;
  uint8_t blank_;
  uint8_t zero_;
  uint8_t plus_;
  uint8_t minus_;
};

}  // namespace legacyfs::cobol
