#include "formats/text/six_bit.h"

#include "formats/text/catalog.h"
#include "formats/text/unicode.h"

namespace legacyfs {
namespace {

constexpr std::u32string_view display_code =
    U":ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-*/()$= ,.#[]%\"_!&'?<>@\\^;";

// By code, from 0.
constexpr std::pair<std::string_view, std::u32string_view> six_bit_codes[] = {
    {"gbcd", U"0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!"},
    {"hbcd", U"0123456789'=: >&+ABCDEFGHI;.)%■?-JKLMNOPQR#$*\"≠!</STUVWXYZ@,(₢□¢"},
    {"bcl", U"0123456789#@?:>}+ABCDEFGHI.[&(<~|JKLMNOPQR$*-);{ /STUVWXYZ,%!=]\""},
    {"bclexternal", U"?1234567890#@:>} /STUVWXYZ!,%=]\"-JKLMNOPQR|$*);{&ABCDEFGHI+.[(<~"},
    {"cdc64", display_code},
    {"cdcbcd", U":1234567890=\"@%[ /STUVWXYZ],(_#&-JKLMNOPQR!$*'?>+ABCDEFGHI<.)\\^;"},
};

CodePage::Table table_of(std::u32string_view characters) {
  CodePage::Table table;
  std::ranges::copy(characters, table.begin());
  return table;
}

// CDC's two ways to have all of ASCII: escapes before some characters, or twelve bits for each.
class CdcAscii final : public Charset {
 public:
  enum class Kind { escaped, escaped_63, twelve_bit };

  CdcAscii(std::string name, Kind kind)
      : name_(std::move(name)), is_twelve_bit_(kind == Kind::twelve_bit) {
    for (unsigned c = 0; c < 128; ++c) {
      Bytes code = {static_cast<uint8_t>(c >> 6), static_cast<uint8_t>(c & 077)};
      // In the 63-character set, the colon and the percent sign change places.
      const bool is_swapped = kind == Kind::escaped_63 && (c == ':' || c == '%');
      if (!is_twelve_bit_) code = escaped(static_cast<char>(is_swapped ? ':' + '%' - c : c));
      characters_[code] = c;
      codes_[c] = codes_[control_picture(c)] = code;
    }
  }

  const std::string& name() const override { return name_; }

  // A code without a meaning is shown as U+F700 plus its value, so that it comes back.
  void decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const override {
    for (ByteView record : records) {
      std::string line;
      while (!record.empty()) append_utf8(line, control_picture(take(record)));
      if (trim) line.erase(line.find_last_not_of(' ') + 1);
      out.append(as_bytes(line + '\n'));
    }
  }

  void pad(Buffer& out, size_t start, size_t size) const override {
    while (out.size() < start + size) out.append(codes_.at(' '));
    out.shrink_to(start + size);
  }

  size_t most_characters_in(size_t bytes) const override {
    return is_twelve_bit_ ? bytes / 2 : bytes;
  }

  size_t count_unprintable(ByteView record) const override {
    size_t count = 0;
    while (!record.empty()) {
      const char32_t character = take(record);
      count += (character < ' ' && character != '\t') || character > '~' ? 1 : 0;
    }
    return count;
  }

 private:
  std::string_view encode_known(std::string_view line, Buffer& out) const override {
    return take_while(line, [&](char32_t character, std::string_view&) {
      if (const auto code = byte_of_picture(character); code && *code <= 077) {
        out.append(*code);
        return true;
      }
      if (codes_.contains(character)) out.append(codes_.at(character));
      return codes_.contains(character);
    });
  }

  static Bytes escaped(char c) {
    if (const size_t at = std::string_view("\0@^\0:\0\0`", 8).find(c, 1);
        c != 0 && at != std::string_view::npos)
      return {074, static_cast<uint8_t>(at)};
    if (c < ' ' || c >= 'a') return {076, static_cast<uint8_t>(c < ' ' ? c + 040 : c - 'a' + 1)};
    return {static_cast<uint8_t>(display_code.find(c))};
  }

  // The zeros that end a line may have taken the second half of a last twelve-bit character.
  char32_t take(ByteView& rest) const {
    for (const size_t size : {1, 2}) {
      Bytes code = to_bytes(rest.first(std::min(size, rest.size())));
      code.resize(is_twelve_bit_ ? 2 * (size - 1) : code.size());
      if (const auto found = characters_.find(code); found != characters_.end()) {
        rest = rest.subspan(std::min(size, rest.size()));
        return found->second;
      }
    }
    const uint8_t code = rest[0];
    rest = rest.subspan(1);
    return code == 0 && !is_twelve_bit_ ? ':' : byte_picture(code);
  }

  std::string name_;
  bool is_twelve_bit_;
  std::map<Bytes, char32_t> characters_;
  std::map<char32_t, Bytes> codes_;
};

constexpr std::pair<uint8_t, char32_t> sigma_signs[] = {{0x4A, '`'},  {0x5F, '~'}, {0x6A, '^'},
                                                        {0xB1, '\\'}, {0xB2, '{'}, {0xB3, '}'},
                                                        {0xB4, '['},  {0xB5, ']'}};

const std::vector<std::shared_ptr<const Charset>>& vendor_charsets() {
  static const auto all = [] {
    std::vector<std::shared_ptr<const Charset>> charsets = {
        std::make_shared<CdcAscii>("cdc612", CdcAscii::Kind::escaped),
        std::make_shared<CdcAscii>("cdc612c63", CdcAscii::Kind::escaped_63),
        std::make_shared<CdcAscii>("cdc812", CdcAscii::Kind::twelve_bit)};
    for (const auto& [name, characters] : six_bit_codes)
      charsets.push_back(std::make_shared<CodePage>(std::string(name), table_of(characters)));
    CodePage::Table table = table_of(display_code);
    table[063] = std::exchange(table[0], std::nullopt);
    charsets.push_back(std::make_shared<CodePage>("cdc63", table));
    // Burroughs has its brackets where IBM has the cent and the exclamation mark.
    table = ebcdic()->table();
    table[0x4A] = std::exchange(table[0xBA], std::nullopt);
    table[0x5A] = std::exchange(table[0xBB], std::nullopt);
    charsets.push_back(std::make_shared<CodePage>("burroughs", table));
    // The Xerox Sigma has its own places for eight of ASCII's signs.
    table = ebcdic()->table();
    for (const auto& [byte, sign] : sigma_signs)
      std::swap(table[byte], table[*ebcdic()->byte_for(sign)]);
    charsets.push_back(std::make_shared<CodePage>("sigma", table));
    return charsets;
  }();
  return all;
}

}  // namespace

std::vector<std::string> vendor_charset_names() {
  std::vector<std::string> names;
  for (const auto& charset : vendor_charsets()) names.push_back(charset->name());
  return names;
}

std::shared_ptr<const Charset> find_vendor_charset(std::string_view name) {
  const auto found = std::ranges::find(vendor_charsets(), name, &Charset::name);
  return found == vendor_charsets().end() ? nullptr : *found;
}

std::shared_ptr<const CodePage> vendor_page(std::string_view name) {
  return std::static_pointer_cast<const CodePage>(find_vendor_charset(name));
}

}  // namespace legacyfs
