#include "formats/text/catalog.h"

#include <filesystem>
#include <mutex>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/text/iconv_pages.h"
#include "formats/text/page_names.h"
#include "formats/text/shifted_page.h"
#include "formats/text/six_bit.h"
#include "formats/text/table_file.h"
#include "formats/text/unicode_codes.h"

namespace legacyfs {
namespace {

std::shared_ptr<const CodePage> identity_page(std::string name, char32_t size) {
  CodePage::Table table;
  for (char32_t c = 0; c < size; ++c) table[c] = c;
  return std::make_shared<CodePage>(std::move(name), table);
}

std::shared_ptr<const Charset> utf16_page(std::string name, std::endian order) {
  return std::make_shared<TwoBytePage>(std::move(name), utf16_codes(order), U' ');
}

std::shared_ptr<const Charset> build_page(const PageName& page) {
  if (page.name == "037") return ebcdic();
  if (page.name == "ascii") return ascii();
  if (page.name == "latin1") return latin1();
  if (auto vendors = find_vendor_charset(page.name)) return vendors;
  // Text from release 1.0.0 means the first of two bytes for a character, whichever iconv writes.
  if (find_reserved_page_name(page.name))
    return std::make_shared<CodePage>(page.name, iconv_table(page.encoding));
  return iconv_page(page.name, page.encoding);
}

bool names_a_file(const std::string& spelling) {
  std::error_code ignored;
  const auto status = std::filesystem::status(spelling, ignored);
  return spelling.find('/') != std::string::npos || (exists(status) && !is_directory(status));
}

// A table file hides no name of release 1.0.0, and is hidden by no other.
std::shared_ptr<const Charset> build_charset(const std::string& spelling) {
  if (const auto page = find_reserved_page_name(spelling)) return build_page(*page);
  if (names_a_file(spelling))
    return std::make_shared<CodePage>(spelling, read_table_file(spelling));
  if (const auto page = find_page_name(spelling)) return build_page(*page);
  fail(ErrorKind::usage, "unknown code page '{}'{}", spelling,
       suggest(bare_page_name(spelling), charset_names(), "legacyfs formats lists them"));
}

template <typename Build>
std::shared_ptr<const Charset> cached(const std::string& key, Build build) {
  static std::mutex mutex;
  static std::map<std::string, std::shared_ptr<const Charset>> charsets;
  const std::scoped_lock lock(mutex);
  auto& charset = charsets[key];
  if (!charset) charset = build();
  return charset;
}

}  // namespace

const std::shared_ptr<const CodePage>& ebcdic() {
  static const auto page = std::make_shared<const CodePage>("037", iconv_table("IBM037"));
  return page;
}

const std::shared_ptr<const CodePage>& ascii() {
  static const auto page = identity_page("ascii", 128);
  return page;
}

const std::shared_ptr<const CodePage>& latin1() {
  static const auto page = identity_page("latin1", 256);
  return page;
}

const std::shared_ptr<const Charset>& utf16(std::endian order) {
  static const auto big = utf16_page("utf-16be", std::endian::big);
  static const auto little = utf16_page("utf-16le", std::endian::little);
  return order == std::endian::big ? big : little;
}

std::vector<std::string> charset_names() { return usual_page_names(); }

std::shared_ptr<const Charset> find_charset(const std::string& name) {
  return cached("name " + name, [&] { return build_charset(name); });
}

std::shared_ptr<const Charset> choose_charset(std::shared_ptr<const Charset> native,
                                              const Options& options) {
  auto charset = options.has(option::codepage) ? find_charset(options.text(option::codepage))
                                               : std::move(native);
  const auto* page = charset->single_bytes();
  if (options.text(option::newline) != "nl" || page == nullptr ||
      page->table()[ebcdic_lf] != U'\n') {
    return charset;
  }
  return cached("swapped " + page->name(), [&]() -> std::shared_ptr<const Charset> {
    CodePage::Table table = page->table();
    std::swap(table[ebcdic_nl], table[ebcdic_lf]);
    if (const auto* shifted = dynamic_cast<const ShiftedPage*>(charset.get()))
      return std::make_shared<ShiftedPage>(page->name(), table, shifted->codes());
    return std::make_shared<CodePage>(page->name(), table);
  });
}

size_t count_wordlike(const CodePage& page, std::span<const Bytes> sample) {
  size_t count = 0;
  for (const Bytes& record : sample) {
    count += std::ranges::count_if(to_upper(page.to_latin1(record)), [](char c) {
      return c == ' ' || (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z');
    });
  }
  return count;
}

// Each code's letters, digits and blank are punctuation or controls in the other.
std::shared_ptr<const CodePage> guess_code_page(std::span<const Bytes> sample) {
  return count_wordlike(*ascii(), sample) > count_wordlike(*ebcdic(), sample) ? ascii() : ebcdic();
}

}  // namespace legacyfs
