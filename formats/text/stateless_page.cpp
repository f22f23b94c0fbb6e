#include "formats/text/stateless_page.h"

namespace legacyfs {

StatelessPage::StatelessPage(std::string name, const CodePage::Table& singles,
                             std::shared_ptr<const LongCodes> codes)
    : MixedPage(std::move(name), singles, std::move(codes)) {
  for (size_t byte = 0; byte < may_start_code_.size(); ++byte)
    may_start_code_[byte] = codes_->may_start_with(static_cast<uint8_t>(byte));
}

// Where a letter and an accent make a code, as in 1258, the letter alone is a character too.
LongCode StatelessPage::code_at(ByteView rest, const LongCode& before) const {
  if (!may_start_code_[rest[0]]) return {};
  const LongCode code = codes_->read(rest, before);
  return code.kind != LongCode::Kind::shown && singles_.table()[rest[0]] ? LongCode() : code;
}

uint8_t* StatelessPage::show(ByteView record, bool trim, uint8_t* out) const {
  constexpr char32_t byte_order_mark = 0xFEFF;
  size_t used = record.size();
  // A code that starts before the blanks may still end in one, as an accent of ISO 6937 does.
  while (trim && used > 0 && record[used - 1] == blank_) --used;
  LongCode code;
  for (size_t at = 0; at < used; at += std::max<size_t>(code.size, 1)) {
    for (; !may_start_code_[record[at]]; code = {}) {
      out = singles_.show(record[at], out);
      if (++at == used) return out;
    }
    code = code_at(record.subspan(at), code);
    // A written text loses the mark at its start.
    if (at == 0 && code.first == byte_order_mark) code.kind = LongCode::Kind::hidden;
    out = code.size == 0 ? singles_.show(record[at], out) : code.show(&record[at], out);
  }
  return out;
}

std::string_view StatelessPage::encode_known(std::string_view line, Buffer& out) const {
  return take_while(line, [&](char32_t character, std::string_view& following) {
    auto byte = byte_of_picture(character);
    if (!byte) byte = singles_.byte_for(character);
    if (byte) out.append(*byte);
    return byte || codes_->write(pictured_control(character), following, out);
  });
}

void StatelessPage::blank_long_codes(ByteSpan record) const {
  LongCode code;
  for (size_t at = 0; at < record.size(); at += std::max<size_t>(code.size, 1)) {
    code = code_at(record.subspan(at), code);
    if (code.is_printable()) std::ranges::fill(record.subspan(at, code.size), blank_);
  }
}

}  // namespace legacyfs
