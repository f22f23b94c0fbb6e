#pragma once

#include <memory>
#include <span>
#include <string>

#include "devices/base/buffer.h"

namespace legacyfs {

class CodePage;

// Turns the bytes of a record into UTF-8 and back, without loss. Immutable.
class Charset {
 public:
  virtual ~Charset() = default;

  virtual const std::string& name() const = 0;
  // Null unless each byte is one character.
  virtual const CodePage* as_code_page() const { return nullptr; }
  // The characters that take one byte, among them digits and the blank. Null for a word machine's
  // code.
  virtual const CodePage* single_bytes() const { return as_code_page(); }
  // How a field of double-byte characters is read: on a page with shifts, without them. Null
  // unless the page has characters of one byte and of more.
  virtual const Charset* double_bytes() const { return nullptr; }

  // Appends one line for each record, with control characters as their pictures. `trim` drops
  // trailing blanks.
  virtual void decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const = 0;

  // Appends the bytes for one line, which has no line end. An accented letter that the page lacks
  // as it is written takes the spelling that the page has. Throws ErrorKind::bad_character.
  void encode(std::string_view line, Buffer& out) const;

  // A quick way for many lines: true if each byte of `text` has become one byte of `out`.
  virtual bool encode_bytewise(std::string_view /*text*/, uint8_t* /*out*/) const { return false; }
  // Fills the record that runs from `start` to the end of `out` with blanks, up to `size` bytes.
  virtual void pad(Buffer& out, size_t start, size_t size) const = 0;
  virtual size_t most_characters_in(size_t bytes) const { return bytes; }

  // How many characters of `record` would not be found in text.
  virtual size_t count_unprintable(ByteView record) const = 0;
  // Overwrites characters of several bytes, and their shifts, so that `single_bytes` can judge the
  // rest.
  virtual void blank_long_codes(ByteSpan /*record*/) const {}

  // One record as a line without its line end.
  std::string to_utf8(ByteView record, bool trim = false) const;

 private:
  // Appends the bytes for `line` up to the first character that has none, and returns the rest.
  virtual std::string_view encode_known(std::string_view line, Buffer& out) const = 0;
  std::string respelled(std::string_view line) const;
};

// Whether a sample of records is text. The first `prefix_size` bytes of each are not looked at.
bool looks_like_text(const Charset& charset, std::span<const Bytes> records,
                     size_t prefix_size = 0);

}  // namespace legacyfs
