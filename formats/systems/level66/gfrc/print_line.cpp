#include "formats/systems/level66/gfrc/print_line.h"

#include "devices/base/error.h"
#include "formats/systems/level66/gfrc/control_words.h"
#include "formats/systems/level66/gfrc/slews.h"

namespace legacyfs::level66 {
namespace {

bool is_ascii_control(uint8_t byte) {
  using namespace slew;
  return byte == filler || byte == advance || byte == skip || byte == blanks || byte == tab;
}

}  // namespace

Bytes print_record_for(ByteView line, bool is_ascii) {
  if (is_ascii && as_text(line) == "\f") return {slew::skip, 0};
  Bytes record;
  for (const uint8_t character : line) {
    if (is_ascii && is_ascii_control(character)) {
      fail(ErrorKind::bad_character,
           "the printer takes the byte {:02X} for a control; expand tabs, and give a form feed a "
           "line of its own",
           character);
    }
    if (!is_ascii && (character == slew::bcd_escape || character == slew::bcd_ignore))
      record.insert(record.end(), 2, slew::bcd_escape);
    record.push_back(character);
  }
  record.insert(record.end(), {is_ascii ? slew::advance : slew::bcd_escape, 1});
  return record;
}

std::optional<Bytes> line_in(ByteView record, bool is_ascii) {
  while (!record.empty() && record.back() == (is_ascii ? filler : bcd_blank))
    record = record.first(record.size() - 1);
  if (record.size() < 2) return std::nullopt;
  Bytes line;
  const bool starts_page = is_ascii && record[0] == slew::skip;
  if (starts_page) line = {'\f'};
  for (size_t at = 0; !starts_page && at + 2 < record.size(); ++at) {
    if (is_ascii && is_ascii_control(record[at])) return std::nullopt;
    if (!is_ascii && record[at] == slew::bcd_escape) at += 2;
    line.push_back(record[at]);
  }
  return same_bytes(print_record_for(line, is_ascii), record) ? std::optional(line) : std::nullopt;
}

}  // namespace legacyfs::level66
