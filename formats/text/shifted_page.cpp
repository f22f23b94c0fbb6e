#include "formats/text/shifted_page.h"

namespace legacyfs {

ShiftedPage::ShiftedPage(std::string name, const CodePage::Table& singles,
                         std::shared_ptr<const LongCodes> codes)
    : MixedPage(std::move(name), singles, std::move(codes)),
      doubles_(singles_.name(), codes_, U'\u3000') {
  for (const auto& character : singles) {
    if (character) has_single_byte_.set(*character);
  }
}

// Within a run. No code has a control byte, so the shift-in after an odd byte is still found.
LongCode ShiftedPage::code_at(ByteView rest, const LongCode& before) const {
  const LongCode code = codes_->read(rest, before);
  if (code.size > 0) return code;
  const bool is_pair = rest.size() > 1 && rest[0] >= blank_ && rest[1] >= blank_;
  return {.size = is_pair ? uint8_t{2} : uint8_t{1}};
}

// Takes the run that starts `rest`, if its characters imply its shifts. Else returns null.
uint8_t* ShiftedPage::show_plain_run(ByteView& rest, uint8_t* out) const {
  LongCode code;
  for (size_t at = 1; at < rest.size(); at += code.size) {
    if (rest[at] == shift_in && at > 1) {
      rest = rest.subspan(at + 1);
      return out;
    }
    code = codes_->read(rest.subspan(at), code);
    if (code.kind != LongCode::Kind::shown ||
        (code.first < has_single_byte_.size() && has_single_byte_[code.first]))
      break;
    out = code.show(&rest[at], out);
  }
  return nullptr;
}

// Takes the run that starts `rest`, all but its shift-in.
uint8_t* ShiftedPage::show_marked_run(ByteView& rest, uint8_t* out) const {
  for (LongCode code; !rest.empty() && rest[0] != shift_in; rest = rest.subspan(code.size)) {
    code = code_at(rest, code);
    out = rest[0] == shift_out ? singles_.show(shift_out, out) : code.show(rest.data(), out);
  }
  return out;
}

uint8_t* ShiftedPage::show(ByteView record, bool trim, uint8_t* out) const {
  while (trim && !record.empty() && record.back() == blank_)
    record = record.first(record.size() - 1);
  // Two plain runs in a row would come back as one.
  for (bool follows_plain_run = false; !record.empty();) {
    if (record[0] != shift_out) {
      out = singles_.show(record[0], out);
      record = record.subspan(1);
      follows_plain_run = false;
      continue;
    }
    uint8_t* const end = follows_plain_run ? nullptr : show_plain_run(record, out);
    follows_plain_run = end != nullptr;
    out = follows_plain_run ? end : show_marked_run(record, out);
  }
  return out;
}

std::string_view ShiftedPage::encode_known(std::string_view line, Buffer& out) const {
  enum class Run { none, plain, marked };
  Run run = Run::none;
  const std::string_view rest = take_while(line, [&](char32_t shown, std::string_view& following) {
    const char32_t character = pictured_control(shown);
    const bool is_shift = character == shift_out || character == shift_in;
    auto byte = byte_of_picture(character);
    if (!byte && (run != Run::marked || is_shift)) byte = singles_.byte_for(character);
    if (!byte) {
      if (run == Run::none) out.append(shift_out);
      if (run == Run::none) run = Run::plain;
      return codes_->write(character, following, out);
    }
    if (run == Run::plain) out.append(shift_in);
    out.append(*byte);
    if (run != Run::marked || is_shift) run = character == shift_out ? Run::marked : Run::none;
    return true;
  });
  if (run == Run::plain) out.append(shift_in);
  return rest;
}

// A run is text even if it is empty or cut off, as happens where fields are joined.
void ShiftedPage::blank_long_codes(ByteSpan record) const {
  bool is_in_run = false;
  LongCode code;
  for (size_t at = 0; at < record.size(); at += code.size) {
    code = is_in_run ? code_at(record.subspan(at), code) : LongCode{.size = 1};
    const bool shifts = record[at] == (is_in_run ? shift_in : shift_out);
    is_in_run = is_in_run != shifts;
    if (shifts || code.is_printable()) std::ranges::fill(record.subspan(at, code.size), blank_);
  }
}

}  // namespace legacyfs
