#include "formats/text/catalog.h"

#include <unistd.h>

#include <mutex>

#include "devices/base/error.h"
#include "devices/base/strings.h"
#include "formats/text/six_bit.h"
#include "formats/text/table_file.h"
#include "formats/text/unicode.h"

namespace legacyfs {
namespace {

// The single-byte EBCDIC pages that the C library's iconv knows as IBMnnn.
constexpr unsigned ebcdic_pages[] = {
    37,   256,  273,  274,  275,  277,  278,  280,  281,  284,  285,  290,  297,
    420,  423,  424,  500,  870,  871,  875,  880,  905,  918,  1025, 1026, 1047,
    1097, 1112, 1122, 1123, 1130, 1132, 1137, 1140, 1141, 1142, 1143, 1144, 1145,
    1146, 1147, 1148, 1149, 1153, 1154, 1155, 1156, 1157, 1158, 1160, 1164, 1166};

std::string page_name(uint64_t number) { return fmt::format("{:03}", number); }

std::shared_ptr<const CodePage> identity_page(std::string name, char32_t size) {
  CodePage::Table table;
  for (char32_t c = 0; c < size; ++c) table[c] = c;
  return std::make_shared<CodePage>(std::move(name), table);
}

std::shared_ptr<const CodePage> iconv_page(const std::string& name) {
  const std::string encoding = "IBM" + name;
  if (!convert_to_utf8("@", encoding)) {
    fail(ErrorKind::unsupported, "this host's iconv lacks code page {}", encoding);
  }
  CodePage::Table table;
  for (size_t byte = 0; byte < table.size(); ++byte) {
    const std::string text =
        convert_to_utf8(std::string(1, static_cast<char>(byte)), encoding).value_or("");
    std::string_view rest = text;
    table[byte] = take_utf8(rest);
  }
  return std::make_shared<CodePage>(name, table);
}

std::string canonical_name(std::string_view spelling) {
  std::string name = to_lower(spelling);
  std::erase_if(name, [](char c) { return c == '-' || c == '_'; });
  if (name == "ebcdic") return "037";
  if (name == "usascii") return "ascii";
  if (name == "iso88591") return "latin1";
  for (const std::string_view prefix : {"ebcdic", "ibm", "ccsid", "cp"}) {
    if (name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  const auto number = parse_number(name);
  return number ? page_name(*number) : name;
}

std::shared_ptr<const Charset> build_charset(const std::string& spelling) {
  const std::string name = canonical_name(spelling);
  if (name == "037") return ebcdic();
  if (name == "ascii") return ascii();
  if (name == "latin1") return latin1();
  if (auto vendors = find_vendor_charset(name)) return vendors;
  const std::vector<std::string> names = charset_names();
  if (std::ranges::count(names, name) > 0) return iconv_page(name);
  if (spelling.find('/') != std::string::npos || ::access(spelling.c_str(), F_OK) == 0) {
    return std::make_shared<CodePage>(spelling, read_table_file(spelling));
  }
  fail(ErrorKind::usage, "unknown code page '{}'{}", spelling,
       suggest(name, names, "legacyfs formats lists them"));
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
  static const auto page = iconv_page("037");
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

std::vector<std::string> charset_names() {
  std::vector<std::string> names = {"ascii", "latin1"};
  for (const unsigned number : ebcdic_pages) names.push_back(page_name(number));
  for (std::string& name : vendor_charset_names()) names.push_back(std::move(name));
  return names;
}

std::shared_ptr<const Charset> find_charset(const std::string& name) {
  return cached("name " + name, [&] { return build_charset(name); });
}

std::shared_ptr<const Charset> choose_charset(std::shared_ptr<const Charset> native,
                                              const Options& options) {
  auto charset = options.has(option::codepage) ? find_charset(options.text(option::codepage))
                                               : std::move(native);
  const auto* page = charset->as_code_page();
  if (options.text(option::newline) != "nl" || page == nullptr ||
      page->table()[ebcdic_lf] != U'\n') {
    return charset;
  }
  return cached("swapped " + page->name(), [&] {
    CodePage::Table table = page->table();
    std::swap(table[ebcdic_nl], table[ebcdic_lf]);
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
