#include "formats/text/two_byte_page.h"

#include "devices/base/error.h"

namespace legacyfs {

TwoBytePage::TwoBytePage(std::string name, std::shared_ptr<const LongCodes> codes, char32_t blank)
    : name_(std::move(name)), codes_(std::move(codes)) {
  Buffer code;
  if (std::string_view none; !codes_->write(blank, none, code) || code.size() != blank_.size())
    fail(ErrorKind::unsupported, "code page {} has no blank of two bytes", name_);
  std::ranges::copy(code.view(), blank_.begin());
}

LongCode TwoBytePage::code_at(ByteView rest, const LongCode& before) const {
  const LongCode code = codes_->read(rest, before);
  return code.size > 0 ? code : LongCode{.size = rest.size() < 2 ? uint8_t{1} : uint8_t{2}};
}

void TwoBytePage::decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const {
  for (const ByteView record : records) {
    size_t used = record.size();
    while (trim && used > 0 && used % 2 == 0 && record[used - 2] == blank_[0] &&
           record[used - 1] == blank_[1])
      used -= 2;
    uint8_t* const start = out.room_for(4 * used + 1);
    uint8_t* end = start;
    LongCode code;
    for (size_t at = 0; at < used; at += code.size) {
      code = code_at(record.subspan(at, used - at), code);
      end = code.show(&record[at], end);
    }
    *end++ = '\n';
    out.grow(end - start);
  }
}

std::string_view TwoBytePage::encode_known(std::string_view line, Buffer& out) const {
  const size_t start = out.size();
  return take_while(line, [&](char32_t character, std::string_view& following) {
    const auto byte = byte_of_picture(character);
    if (byte) out.append(*byte);
    return byte || ((out.size() - start) % 2 == 0 &&
                    codes_->write(pictured_control(character), following, out));
  });
}

void TwoBytePage::pad(Buffer& out, size_t start, size_t size) const {
  while (out.size() < start + size) out.append(blank_[(out.size() - start) % 2]);
}

size_t TwoBytePage::count_unprintable(ByteView record) const {
  size_t count = 0;
  for (LongCode code; !record.empty(); record = record.subspan(code.size)) {
    code = code_at(record, code);
    count += code.is_printable() ? 0 : 1;
  }
  return count;
}

}  // namespace legacyfs
