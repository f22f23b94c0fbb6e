#pragma once

#include <memory>

#include "devices/base/buffer.h"
#include "formats/copybook/dialect.h"
#include "formats/copybook/items/data_item.h"
#include "formats/text/code_page.h"

namespace legacyfs::cobol {

enum class Decoded {
  value,
  blank,  // a number that was never filled in: all blanks, or all NULs
  invalid,
};

// Turns the bytes of elementary items into text and back. Numbers are exact decimals.
class ValueCodec {
 public:
  // Throws ErrorKind::usage for the code of a word machine.
  ValueCodec(std::shared_ptr<const Charset> charset, const Dialect& dialect);

  bool is_ebcdic() const { return blank_ == 0x40; }
  uint8_t blank() const { return blank_; }
  // Whether INITIALIZE could have put it there, in a field of any type.
  bool is_initial(uint8_t byte) const {
    return byte == blank_ || byte == zero_ || byte == 0 || byte == 0x0C || byte == 0x0F ||
           byte == 0xC0;
  }
  // Whether the value is text, and not a number.
  bool gives_text(const Picture& picture) const {
    return picture.usage == Usage::text ||
           (picture.usage == Usage::edited && !dialect_.reads_edited);
  }
  // Null for double-byte text if the code page has none. Such an item is not to be decoded.
  const Charset* charset_of(const Picture& picture) const;
  bool takes_wide_for_double_byte() const;

  // Appends nothing but a value.
  Decoded decode(const Picture& picture, ByteView bytes, Buffer& out) const;

  // These never round or cut a decimal or a text. They throw ErrorKind::too_long, bad_character or
  // bad_record.
  void encode(const Picture& picture, std::string_view value, ByteSpan bytes) const;
  void encode_blank(const Picture& picture, ByteSpan bytes) const;

 private:
  struct Digits;

  void decode_text(const Picture& picture, ByteView bytes, Buffer& out) const;
  Decoded decode_national(Picture picture, ByteView bytes, Buffer& out) const;
  std::string edited_text(const Picture& picture, ByteView bytes) const;
  bool read_zoned(const Picture& picture, ByteView bytes, Digits& digits) const;
  void encode_text(const Picture& picture, std::string_view value, ByteSpan bytes) const;
  void encode_number(const Picture& picture, std::string_view value, ByteSpan bytes) const;
  bool write_edited(const Picture& picture, std::string_view digits, bool is_negative,
                    ByteSpan bytes) const;
  void write_zoned(const Picture& picture, const Digits& digits, ByteSpan bytes) const;
  bool is_little_endian(const Picture& picture) const {
    return picture.usage == Usage::native_binary && dialect_.native_order == std::endian::little;
  }
  FloatForm float_form() const { return dialect_.floats.value_or(FloatForm::hexadecimal); }

  std::shared_ptr<const Charset> charset_;
  std::shared_ptr<const CodePage> page_;
  std::shared_ptr<const Charset> national_;
  std::shared_ptr<const Charset> utf8_;
  Dialect dialect_;
  uint8_t blank_;
  uint8_t zero_;
  uint8_t plus_;
  uint8_t minus_;
};

}  // namespace legacyfs::cobol
