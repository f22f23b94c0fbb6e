#include "formats/records/indexed/usual_code_page.h"

#include "formats/text/catalog.h"

namespace legacyfs {

// Packed and binary fields look like letters of either code now and then, so a majority is too
// little.
std::shared_ptr<const CodePage> usual_code_page(std::span<const Bytes> sample) {
  size_t not_zero = 0;
  for (const Bytes& record : sample) not_zero += record.size() - std::ranges::count(record, 0);
  const size_t as_ebcdic = count_wordlike(*ebcdic(), sample);
  return as_ebcdic > 3 * count_wordlike(*ascii(), sample) && 2 * as_ebcdic > not_zero ? ebcdic()
                                                                                      : latin1();
}

}  // namespace legacyfs
