#include "formats/text/unicode_codes.h"

namespace legacyfs {
namespace {

constexpr char32_t second_plane = 0x10000;
constexpr char32_t last_character = 0x10FFFF;

class Utf8Codes final : public LongCodes {
 public:
  bool may_start_with(uint8_t byte) const override { return byte >= 0x80; }

  LongCode read(ByteView bytes, const LongCode&) const override {
    std::string_view rest = as_text(bytes);
    const auto character = take_utf8(rest);
    return character >= U'\x80' ? LongCode::of(*character, bytes.size() - rest.size()) : LongCode();
  }

  bool write(char32_t character, std::string_view&, Buffer& out) const override {
    uint8_t* const start = out.room_for(4);
    out.grow(write_utf8(character, start) - start);
    return true;
  }
};

class Utf16Codes final : public LongCodes {
 public:
  explicit Utf16Codes(std::endian order) : high_byte_(order == std::endian::big ? 0 : 1) {}

  LongCode read(ByteView bytes, const LongCode&) const override {
    if (bytes.size() < 2) return {};
    const char32_t unit = unit_at(bytes.data());
    if (unit < high_surrogates || unit >= low_surrogates + surrogates) return LongCode::of(unit, 2);
    const char32_t high = unit - high_surrogates;
    const char32_t low = bytes.size() < 4 ? surrogates : unit_at(&bytes[2]) - low_surrogates;
    if (high >= surrogates || low >= surrogates) return {};
    return LongCode::of(second_plane + high * surrogates + low, 4);
  }

  bool write(char32_t character, std::string_view&, Buffer& out) const override {
    if (character < second_plane) {
      append_unit(character, out);
    } else {
      append_unit(high_surrogates + (character - second_plane) / surrogates, out);
      append_unit(low_surrogates + character % surrogates, out);
    }
    return true;
  }

 private:
  static constexpr char32_t high_surrogates = 0xD800;
  static constexpr char32_t low_surrogates = 0xDC00;
  static constexpr char32_t surrogates = 0x400;  // of each kind

  char32_t unit_at(const uint8_t* bytes) const {
    return bytes[high_byte_] << 8 | bytes[1 - high_byte_];
  }

  void append_unit(char32_t unit, Buffer& out) const {
    uint8_t* const bytes = out.room_for(2);
    bytes[high_byte_] = unit >> 8;
    bytes[1 - high_byte_] = unit & 0xFF;
    out.grow(2);
  }

  size_t high_byte_;
};

class Gb18030Codes final : public LongCodes {
 public:
  explicit Gb18030Codes(std::shared_ptr<const LongCodes> listed) : listed_(std::move(listed)) {}

  bool may_start_with(uint8_t byte) const override { return byte > 0x80; }

  LongCode read(ByteView bytes, const LongCode& before) const override {
    const auto character = counted_character(bytes);
    if (!character) return listed_->read(bytes, before);
    LongCode code = LongCode::of(*character, std::size(places));
    // A few of these have a code of two bytes as well.
    Buffer listed;
    if (std::string_view none; listed_->write(*character, none, listed))
      code.kind = LongCode::Kind::hidden;
    return code;
  }

  bool write(char32_t character, std::string_view& following, Buffer& out) const override {
    if (listed_->write(character, following, out)) return true;
    if (character < second_plane) return false;
    uint8_t* const bytes = out.room_for(std::size(places));
    char32_t count = character - second_plane;
    for (size_t i = std::size(places); i-- > 0; count /= places[i].values)
      bytes[i] = places[i].zero + count % places[i].values;
    out.grow(std::size(places));
    return true;
  }

 private:
  struct Place {
    uint8_t zero;
    unsigned values;
  };
  static constexpr Place places[] = {{0x90, 111}, {'0', 10}, {0x81, 126}, {'0', 10}};

  static std::optional<char32_t> counted_character(ByteView bytes) {
    if (bytes.size() < std::size(places)) return std::nullopt;
    char32_t count = 0;
    for (size_t i = 0; i < std::size(places); ++i) {
      const unsigned digit = bytes[i] - places[i].zero;
      if (digit >= places[i].values) return std::nullopt;
      count = count * places[i].values + digit;
    }
    if (second_plane + count > last_character) return std::nullopt;
    return second_plane + count;
  }

  std::shared_ptr<const LongCodes> listed_;
};

}  // namespace

std::shared_ptr<const LongCodes> utf8_codes() { return std::make_shared<Utf8Codes>(); }

std::shared_ptr<const LongCodes> utf16_codes(std::endian order) {
  return std::make_shared<Utf16Codes>(order);
}

std::shared_ptr<const LongCodes> gb18030_codes(std::shared_ptr<const LongCodes> listed) {
  return std::make_shared<Gb18030Codes>(std::move(listed));
}

}  // namespace legacyfs
