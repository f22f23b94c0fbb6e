#pragma once

#include <optional>
#include <string>
#include <vector>

// The many spellings of the names of code pages.
namespace legacyfs {

struct PageName {
  std::string name;      // as it is reported; it finds the same page again
  std::string encoding;  // as iconv knows it, unless the page is one of our own
};

// In lower case, without hyphens and without a prefix such as IBM.
std::string bare_page_name(std::string_view spelling);

// Among the names of release 1.0.0: ASCII, Latin-1, single-byte EBCDIC and the vendors' codes.
std::optional<PageName> find_reserved_page_name(std::string_view spelling);
// Among the other names that iconv knows, and the numbers that IBM and Microsoft gave their pages.
std::optional<PageName> find_page_name(std::string_view spelling);

std::vector<std::string> usual_page_names();

}  // namespace legacyfs
