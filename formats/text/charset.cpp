#include "formats/text/charset.h"

namespace legacyfs {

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
