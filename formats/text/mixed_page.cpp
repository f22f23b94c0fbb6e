#include "formats/text/mixed_page.h"

#include "formats/text/line_kernel.h"

namespace legacyfs {

// Every long code has a byte that is no printable ASCII by itself, or follows a shift.
void MixedPage::decode_lines(std::span<const ByteView> records, bool trim, Buffer& out) const {
  while (!records.empty()) {
    const auto group = records.first(std::min(kernels::most_lines_at_once, records.size()));
    records = records.subspan(group.size());
    if (singles_.decode_plain_lines(group, trim, out)) continue;
    for (const ByteView record : group) {
      uint8_t* const start = out.room_for(4 * record.size() + 1);
      uint8_t* end = show(record, trim, start);
      *end++ = '\n';
      out.grow(end - start);
    }
  }
}

bool MixedPage::encode_bytewise(std::string_view text, uint8_t* out) const {
  return singles_.encode_bytewise(text, out);
}

size_t MixedPage::count_unprintable(ByteView record) const {
  Bytes rest = to_bytes(record);
  blank_long_codes(rest);
  return singles_.count_unprintable(rest);
}

}  // namespace legacyfs
