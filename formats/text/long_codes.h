#pragma once

#include <string_view>

#include "devices/base/buffer.h"
#include "formats/text/unicode.h"

namespace legacyfs {

// What a code of two to four bytes means.
struct LongCode {
  enum class Kind : uint8_t {
    unassigned,
    hidden,  // it has a character, which would not bring this code back
    shown,
  };

  char32_t first = 0;
  char32_t second = 0;  // a few codes stand for a letter and an accent
  uint8_t size = 0;
  Kind kind = Kind::unassigned;

  static LongCode of(char32_t character, size_t size) {
    return {character, 0, static_cast<uint8_t>(size),
            is_picture(character) ? Kind::hidden : Kind::shown};
  }

  bool is_printable() const {
    return kind == Kind::hidden || (kind == Kind::shown && !is_unprintable_character(first));
  }

  // Writes the characters, or else the pictures of the code's `bytes`, and returns the end. Either
  // takes at most 4 bytes for each of the code.
  uint8_t* show(const uint8_t* bytes, uint8_t* out) const {
    if (kind != Kind::shown) {
      for (size_t i = 0; i < size; ++i) out = write_utf8(byte_picture(bytes[i]), out);
      return out;
    }
    out = write_utf8(control_picture(first), out);
    return second == 0 ? out : write_utf8(second, out);
  }
};

// The codes of a page that take more than one byte. Immutable.
class LongCodes {
 public:
  virtual ~LongCodes() = default;

  // False spares a call of `read`.
  virtual bool may_start_with(uint8_t /*byte*/) const { return true; }
  // The code that `bytes` start with, which has size 0 if there is none. `before` is the code that
  // it follows.
  virtual LongCode read(ByteView bytes, const LongCode& before) const = 0;
  // Appends the character's code, if it has one. That may stand for the first of `following` too,
  // which is then removed.
  virtual bool write(char32_t character, std::string_view& following, Buffer& out) const = 0;
};

}  // namespace legacyfs
