#include "formats/text/page_names.h"

#include <fmt/core.h>

#include <algorithm>

#include "devices/base/strings.h"
#include "formats/text/converter.h"
#include "formats/text/six_bit.h"

namespace legacyfs {
namespace {

// iconv knows these as IBMnnn.
constexpr unsigned reserved_ebcdic_pages[] = {
    37,   256,  273,  274,  275,  277,  278,  280,  281,  284,  285,  290,  297,
    420,  423,  424,  500,  870,  871,  875,  880,  905,  918,  1025, 1026, 1047,
    1097, 1112, 1122, 1123, 1130, 1132, 1137, 1140, 1141, 1142, 1143, 1144, 1145,
    1146, 1147, 1148, 1149, 1153, 1154, 1155, 1156, 1157, 1158, 1160, 1164, 1166};

constexpr std::string_view other_usual_names =
    "930 933 935 937 939 1364 1371 1388 1390 1399 "
    "437 737 775 850 852 855 857 858 860 861 862 863 864 865 866 869 874 "
    "1250 1251 1252 1253 1254 1255 1256 1257 1258 "
    "iso-8859-2 iso-8859-3 iso-8859-4 iso-8859-5 iso-8859-6 iso-8859-7 iso-8859-8 iso-8859-9 "
    "iso-8859-13 iso-8859-15 koi8-r koi8-u macintosh hp-roman8 dec-mcs "
    "932 936 943 949 950 shift_jis euc-jp euc-kr euc-cn euc-tw gbk gb18030 big5 big5-hkscs utf-8";

// Spellings that iconv lacks, without hyphens. The numbers are IBM's CCSIDs and Microsoft's pages.
constexpr std::pair<std::string_view, std::string_view> other_spellings[] = {
    {"ascii", "367 20127"},
    {"latin1", "819 28591"},
    {"273", "ebcdicde"},
    {"277", "ebcdicdk"},
    {"285", "ebcdicgb"},
    {"930", "5026"},
    {"939", "5035"},
    {"1252", "5348"},
    {"iso-8859-2", "28592"},
    {"iso-8859-3", "913 28593"},
    {"iso-8859-4", "914 28594"},
    {"iso-8859-5", "28595"},
    {"iso-8859-6", "28596"},
    {"iso-8859-7", "28597"},
    {"iso-8859-8", "28598"},
    {"iso-8859-9", "28599"},
    {"iso-8859-13", "28603"},
    {"iso-8859-15", "923 28605"},
    {"koi8-r", "878 20866"},
    {"koi8-u", "1168 21866"},
    {"macintosh", "macroman 1275 10000"},
    {"hp-roman8", "1051"},
    {"euc-jp", "954 20932 51932"},
    {"euc-kr", "970 51949"},
    {"euc-cn", "1383"},
    {"euc-tw", "964"},
    {"gbk", "1386"},
    {"gb18030", "1392 5488 54936"},
    {"utf-8", "1208 65001"},
    {"utf-16", "1200 1201 1202 13488"},  // to be refused for what it is
};

std::string numbered_name(uint64_t number) { return fmt::format("{:03}", number); }

std::string without_hyphens(std::string_view spelling) {
  std::string name = to_lower(spelling);
  std::erase_if(name, [](char c) { return c == '-' || c == '_'; });
  return name;
}

std::vector<std::string> reserved_page_names() {
  std::vector<std::string> names = {"ascii", "latin1"};
  for (const unsigned number : reserved_ebcdic_pages) names.push_back(numbered_name(number));
  for (std::string& name : vendor_charset_names()) names.push_back(std::move(name));
  return names;
}

// iconv passes over strange characters in a name, and takes an empty one for the locale's.
bool is_known_to_iconv(const std::string& encoding) {
  const auto is_letter = [](char c) { return std::isalnum(static_cast<uint8_t>(c)) != 0; };
  const auto is_usual = [&](char c) {
    return is_letter(c) || std::string_view("-_.:()").find(c) != std::string_view::npos;
  };
  return is_letter(encoding[0]) && std::ranges::all_of(encoding, is_usual) &&
         Converter(encoding, "UTF-8").exists();
}

// `spelling` has no hyphens.
std::optional<uint64_t> page_number_in(std::string spelling) {
  for (const std::string_view maker : {"windows", "win", "msdos", "ms", "dos"}) {
    if (spelling.starts_with(maker)) spelling.erase(0, maker.size());
  }
  return parse_number(bare_page_name(spelling));
}

std::optional<PageName> find_numbered_page(uint64_t number) {
  const std::string name = numbered_name(number);
  for (const std::string& encoding : {"CP" + name, "IBM" + name}) {
    if (is_known_to_iconv(encoding)) return PageName{name, encoding};
  }
  return std::nullopt;
}

}  // namespace

std::string bare_page_name(std::string_view spelling) {
  std::string name = without_hyphens(spelling);
  if (name == "ebcdic") return "037";
  if (name == "usascii") return "ascii";
  if (name == "iso88591") return "latin1";
  for (const std::string_view prefix : {"ebcdic", "ibm", "ccsid", "cp"}) {
    if (name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  const auto number = parse_number(name);
  return number ? numbered_name(*number) : name;
}

std::optional<PageName> find_reserved_page_name(std::string_view spelling) {
  const std::string name = bare_page_name(spelling);
  if (std::ranges::count(reserved_page_names(), name) == 0) return std::nullopt;
  return PageName{name, "IBM" + name};
}

std::optional<PageName> find_page_name(std::string_view spelling) {
  const std::string compact = without_hyphens(spelling);
  // The one number that IBM and Microsoft gave to different pages.
  if (compact == "ibm932" || compact == "ccsid932") return PageName{"ibm932", "IBM932"};
  const auto number = page_number_in(compact);
  for (const auto& [name, others] : other_spellings) {
    if (std::ranges::count(split(others, ' '), number ? numbered_name(*number) : compact) == 0)
      continue;
    const auto reserved = find_reserved_page_name(name);
    return reserved ? reserved : find_page_name(name);
  }
  if (auto page = number ? find_numbered_page(*number) : std::nullopt) return page;

  std::vector<std::string> guesses = split(other_usual_names, ' ');
  std::erase_if(guesses, [&](const std::string& name) { return without_hyphens(name) != compact; });
  std::string hyphenated = to_lower(spelling);
  std::ranges::replace(hyphenated, '_', '-');
  guesses.insert(guesses.end(), {to_lower(spelling), hyphenated, compact});
  const auto known = std::ranges::find_if(guesses, is_known_to_iconv);
  return known == guesses.end() ? std::nullopt : std::optional(PageName{*known, *known});
}

std::vector<std::string> usual_page_names() {
  std::vector<std::string> names = reserved_page_names();
  for (std::string& name : split(other_usual_names, ' ')) names.push_back(std::move(name));
  return names;
}

}  // namespace legacyfs
