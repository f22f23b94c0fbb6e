#include "formats/text/charset.h"

#include "devices/base/error.h"
#include "formats/text/accents.h"
#include "formats/text/unicode.h"

namespace legacyfs {
namespace {

// Throws for the first character of `rest`, which lies in `line`.
[[noreturn]] void refuse_character(std::string_view line, std::string_view rest,
                                   std::string_view why) {
  const auto column = 1 + std::count_if(line.data(), rest.data(), starts_utf8_character);
  const auto character = take_utf8(rest);
  if (!character) {
    fail(ErrorKind::bad_character,
         "column {} has the byte 0x{:02X}, which is not UTF-8; convert the text with iconv", column,
         static_cast<uint8_t>(rest[0]));
  }
  std::string shown;
  append_utf8(shown, *character);
  fail(ErrorKind::bad_character, "column {} has '{}' (U+{:04X}), {}", column, shown,
       static_cast<uint32_t>(*character), why);
}

}  // namespace

void Charset::encode(std::string_view line, Buffer& out) const {
  if (encode_bytewise(line, out.room_for(line.size()))) return out.grow(line.size());
  const size_t start = out.size();
  if (encode_known(line, out).empty()) return;
  out.shrink_to(start);
  const std::string known = respelled(line);
  if (const std::string_view rest = encode_known(known, out); !rest.empty()) {
    refuse_character(
        known, rest,
        fmt::format("which code page {} cannot hold after a shift-out or half a code", name()));
  }
}

std::string Charset::respelled(std::string_view line) const {
  Buffer unused;
  const auto unknown_end_of = [&](std::string_view text) {
    unused.clear();
    return encode_known(text, unused);
  };
  const auto is_known = [&](std::string_view text) { return unknown_end_of(text).empty(); };
  std::string known;
  for (std::string_view rest = line; !rest.empty();) {
    const std::string_view letter = take_letter(rest);
    if (is_known(letter)) {
      known += letter;
    } else if (const auto other = find_spelling(letter, is_known)) {
      known += *other;
    } else {
      refuse_character(line, unknown_end_of(letter),
                       fmt::format("which code page {} lacks", name()));
    }
  }
  return known;
}

std::string Charset::to_utf8(ByteView record, bool trim) const {
  Buffer line;
  decode_lines({&record, 1}, trim, line);
  return std::string(as_text(line.view().first(line.size() - 1)));
}

// Old source has a stray control character here and there, whereas a packed or binary field puts
// one into most records.
bool looks_like_text(const Charset& charset, std::span<const Bytes> records, size_t prefix_size) {
  size_t bytes = 0;
  size_t unprintable = 0;
  size_t affected_records = 0;
  for (const Bytes& record : records) {
    const size_t count =
        charset.count_unprintable(slice_from(record, std::min(prefix_size, record.size())));
    bytes += record.size();
    unprintable += count;
    affected_records += count > 0 ? 1 : 0;
  }
  return unprintable * 100 <= bytes && affected_records * 4 <= records.size();
}

}  // namespace legacyfs
