#include <filesystem>

#include "devices/base/strings.h"
#include "formats/text/accents.h"
#include "formats/text/catalog.h"
#include "formats/text/converter.h"
#include "formats/text/unicode.h"
#include "fs/tree/record_names.h"
#include "fs/views/parser.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes stored_as(const Charset& charset, std::string_view line) {
  Buffer bytes;
  charset.encode(line, bytes);
  return to_bytes(bytes.view());
}

Bytes stored_as(const std::string& page, std::string_view line) {
  return stored_as(*find_charset(page), line);
}

void check_both_ways(const Charset& charset, std::string_view digits, const std::string& line) {
  CAPTURE(charset.name(), digits);
  CHECK(charset.to_utf8(hex(digits)) == line);
  CHECK(stored_as(charset, line) == hex(digits));
}

void check_both_ways(const std::string& page, std::string_view digits, const std::string& line) {
  check_both_ways(*find_charset(page), digits, line);
}

// As a fixed record goes through the text view.
Bytes trimmed_and_padded(const Charset& charset, const Bytes& record) {
  Buffer bytes;
  const std::string line = charset.to_utf8(record, /*trim=*/true);
  charset.encode(line.substr(0, line.find_last_not_of(' ') + 1), bytes);
  charset.pad(bytes, 0, record.size());
  return to_bytes(bytes.view());
}

TEST_CASE("each spelling of a code page is reported by a name that finds it again") {
  const std::pair<std::string, std::string> names[] = {{"cp1252", "1252"},
                                                       {"Windows-1252", "1252"},
                                                       {"IBM-930", "930"},
                                                       {"ccsid5035", "939"},
                                                       {"dos850", "850"},
                                                       {"943", "943"},
                                                       {"ms932", "932"},
                                                       {"IBM-932", "ibm932"},
                                                       {"Shift-JIS", "shift_jis"},
                                                       {"euc_jp", "euc-jp"},
                                                       {"UTF8", "utf-8"},
                                                       {"1208", "utf-8"},
                                                       {"819", "latin1"},
                                                       {"923", "iso-8859-15"},
                                                       {"iso8859_15", "iso-8859-15"},
                                                       {"KOI8R", "koi8-r"},
                                                       {"mac_roman", "macintosh"},
                                                       {"EBCDIC-DE", "273"},
                                                       {"EBCDIC-FR", "ebcdic-fr"},
                                                       {"mac_cyrillic", "mac-cyrillic"},
                                                       {"cp37", "037"}};
  for (const auto& [spelling, name] : names) {
    CAPTURE(spelling);
    CHECK(find_charset(spelling)->name() == name);
    CHECK(find_charset(name)->name() == name);
  }
  // FR alone is a variant of ASCII.
  check_both_ways("EBCDIC-FR", "C1", "A");
  for (const char* wrong : {"", "()", "utf-8!", "EBCDIC-SE2", "99999"})
    CHECK_FAILS(find_charset(wrong), usage, "unknown code page");
}

TEST_CASE("encodings whose text would not bring the records back are refused by name") {
  for (const std::string name : {"iso-2022-jp", "iso-2022-kr", "iso-2022-cn", "utf-7", "utf-7-imap",
                                 "utf-16", "utf-16le", "utf-32", "ucs-2", "tscii"})
    CHECK_FAILS(find_charset(name), usage, name + " cannot be the code page of records");
}

TEST_CASE("a table file hides the names of iconv, but not those of the first release") {
  const Scratch scratch;
  scratch.write("koi8-t", "0x41 U+005A\n");
  const std::filesystem::path table = scratch.write("cp-1149", "0x41 U+005A\n");
  const auto before = std::filesystem::current_path();
  std::filesystem::current_path(table.parent_path());
  CHECK(find_charset("koi8-t")->to_utf8(hex("41")) == "Z");
  CHECK(find_charset("cp-1149")->name() == "1149");
  std::filesystem::current_path(before);
}

// The bytes are those of Python's codecs, which owe nothing to iconv.
TEST_CASE("the pages of personal computers and of Unix have their published codes") {
  check_both_ways("1252", "80 35 81", "€5\uF781");
  check_both_ways("850", "A4 6F", "ño");
  check_both_ways("437", "C9 CD BB", "╔═╗");
  check_both_ways("koi8-r", "ED C9 D2", "Мир");
  check_both_ways("macintosh", "8E", "é");
  check_both_ways("932", "95 5C 5C B1 93 FA", "表\\ｱ日");
  check_both_ways("euc-jp", "C6 FC 8E B1 8F B0 A1", "日ｱ丂");
  check_both_ways("gbk", "D6 D0 CE C4", "中文");
  check_both_ways("big5", "A4 A4 A4 E5", "中文");
  check_both_ways("euc-kr", "C7 D1 B1 DB", "한글");
  check_both_ways("gb18030", "D6D0 81308130 81308A31 9439FC36 E3329A35", "中\u0080ä😀\U0010FFFF");
}

TEST_CASE("text of every kind of page is read and written as iconv does") {
  for (const std::string name : {"IBM930", "IBM933", "IBM935", "IBM937", "IBM939", "IBM1364",
                                 "IBM1388", "IBM1390", "IBM1399", "CP932", "EUC-JP", "BIG5-HKSCS",
                                 "GB18030", "CP1258", "TCVN", "ISO_6937", "ARMSCII-8", "UTF-8"}) {
    CAPTURE(name);
    Converter encoder("UTF-8", name);
    Converter decoder(name, "UTF-8");
    std::string line;
    size_t count = 0;
    for (char32_t c = ' '; c < 0x2A000; c += c < 0x300 ? 1 : 37) {
      std::string one;
      append_utf8(one, c);
      if (is_picture(control_picture(c)) || (c >= 0x300 && c < 0x370)) continue;
      if (decoder.convert(encoder.convert(one).text).text != one) continue;
      line += ++count % 5 == 0 ? one + "A" : one;
    }
    const Bytes bytes = to_bytes(as_bytes(encoder.convert(line).text));
    CHECK(count > 90);
    CHECK((stored_as(name, line) == bytes));
    CHECK((find_charset(name)->to_utf8(bytes) == line));
  }
}

TEST_CASE("shifts show only where the characters do not imply them") {
  check_both_ways("930", "C1 0E 4562 4566 0F C2", "A日本B");
  check_both_ways("930", "0E 4562 4040 0F", "日\u3000");
  check_both_ways("930", "C1 0E 0F", "A␎␏");
  check_both_ways("930", "0E 4562 0F 0F", "日␏");
  check_both_ways("930", "C1 0E 4562", "A␎日");
  check_both_ways("930", "0E 4562 0F 0E 4566 0F", "日␎本␏");
  check_both_ways("930", "0E 4562 0E 4566 0F", "␎日␎本␏");
  check_both_ways("930", "0E 4562 45 0F C1", "␎日\uF745␏A");
  check_both_ways("930", "0E FEFE 4562 0F", "␎\uF7FE\uF7FE日␏");
  CHECK_FAILS(stored_as("930", "␎日A"), bad_character, "column 3 has 'A'");
  CHECK_FAILS(stored_as("930", "日한"), bad_character, "column 2 has '한' (U+D55C), which code");
}

TEST_CASE("a code may stand for two characters") {
  check_both_ways("1390", "0E ECB5 4486 0F", "か\u309Aか");
  check_both_ways("big5-hkscs", "8862 8866", "Ê\u0304Ê");
  // The two tone letters have codes of their own, and one together.
  check_both_ways("euc-jisx0213", "ABE5", "˩˥");
  check_both_ways("euc-jisx0213", "ABE4 ABE0", "˩\uF7AB\uF7E0");
  check_both_ways("euc-jisx0213", "ABE4 ABE6", "˩\uF7AB\uF7E6");
}

TEST_CASE("a code that its character would not bring back shows as its bytes") {
  check_both_ways("932", "81E0 8790", "≒\uF787\uF790");
  check_both_ways("932", "8588 93FA 93", "\uF785\uF788日\uF793");
  check_both_ways("utf-8", "C3 41 C080 EDA080", "\uF7C3A\uF7C0\uF780\uF7ED\uF7A0\uF780");
  check_both_ways("utf-8", "0A E2908A C285", "␊\uF7E2\uF790\uF78A␤");
  check_both_ways("utf-8", "EF9C80", "\uF7EF\uF79C\uF780");
  check_both_ways("utf-8", "EFBBBF EFBBBF", "\uF7EF\uF7BB\uF7BF\uFEFF");
  // Of two bytes for a character, release 1.0.0 took the first, and iconv writes the second.
  check_both_ways("1160", "51 ED", "\u0E48\uF7ED");
  check_both_ways("1161", "A0 E8", "\uF7A0\u0E48");
}

TEST_CASE("a character that iconv would only approximate is refused") {
  CHECK_FAILS(stored_as("shift_jis", "\\"), bad_character, "shift_jis lacks");
  CHECK_FAILS(stored_as("932", "\u301C"), bad_character, "932 lacks");
  CHECK_FAILS(stored_as("037", "\u212A"), bad_character, "U+212A");
}

TEST_CASE("any bytes come back from their line in pages with long codes") {
  std::vector<const Charset*> charsets = {utf16(std::endian::big).get(),
                                          utf16(std::endian::little).get(),
                                          find_charset("1390")->double_bytes()};
  for (const char* name : {"930", "937", "1390", "932", "euc-jisx0213", "big5", "gb18030", "1258",
                           "tcvn", "iso_6937", "utf-8"})
    charsets.push_back(find_charset(name).get());
  std::vector<Bytes> pieces;
  for (const std::string& digits : split(
           "0E,0E,0F,0F,40,4040,20,0020,2000,00,0A,25,4562,4486,ECB5,ECCC,42E1,D941,D949,8790,A3C0,"
           "ABE0,ABE4,ABE5,ABE6,8FA1A1,C2,EAEC,61,CC81,E2908A,EF9C80,EFBBBF,D83D,DE00,240A,F7,"
           "81308130,95329031,FE51,8431",
           ','))
    pieces.push_back(hex(digits));
  for (const Charset* charset : charsets) {
    std::mt19937 random(1);
    for (int round = 0; round < 600; ++round) {
      Bytes record;
      for (size_t left = random() % 10; left > 0; --left)
        append(record,
               random() % 4 == 0 ? random_bytes(random, 1) : pieces[random() % pieces.size()]);
      const std::string line = charset->to_utf8(record);
      CAPTURE(charset->name(), line);
      REQUIRE(line.find_first_of(std::string("\n\r\0", 3)) == std::string::npos);
      REQUIRE(count_letters(line) <= record.size());
      REQUIRE(stored_as(*charset, line) == record);
      REQUIRE(trimmed_and_padded(*charset, record) == record);
    }
  }
}

TEST_CASE("fixed records of mixed pages lose only their blanks of one byte") {
  const auto trimmed = [](const char* page, const char* digits) {
    return find_charset(page)->to_utf8(hex(digits), /*trim=*/true);
  };
  CHECK(trimmed("930", "0E 4562 4040 0F 4040") == "日\u3000");
  CHECK(trimmed("930", "0E 4562 4040 40") == "␎日");
  CHECK(trimmed("932", "93FA 8140 2020") == "日\u3000");
  CHECK(trimmed("iso_6937", "C2 20 20") == "´");
}

TEST_CASE("graphic and national fields have two bytes to a character") {
  const Charset& graphic = *find_charset("930")->double_bytes();
  check_both_ways(graphic, "4562 4040 4566", "日\u3000本");
  check_both_ways(graphic, "0000 4562 45", "\uF700\uF700日\uF745");
  CHECK(graphic.to_utf8(hex("4562 4040 4040"), /*trim=*/true) == "日");
  CHECK_FAILS(stored_as(graphic, "A"), bad_character, "930 lacks");
  // The euro sign has a code of one byte too.
  check_both_ways(*find_charset("1390")->double_bytes(), "42E1", "€");
  check_both_ways("1390", "E1 0E 42E1 0F", "€␎€␏");
  check_both_ways(*find_charset("932")->double_bytes(), "93FA 41", "日A");
  CHECK(find_charset("1252")->double_bytes() == nullptr);
  CHECK(find_charset("930")->single_bytes()->byte_for('7') == 0xF7);
  CHECK(find_charset("utf-8")->single_bytes()->byte_for('-') == '-');

  const Charset& national = *utf16(std::endian::big);
  check_both_ways(national, "03A9 000A D83D DE00", "Ω␊😀");
  check_both_ways(national, "D83D 0041 240A", "\uF7D8\uF73DA\uF724\uF70A");
  check_both_ways(*utf16(std::endian::little), "A903 3DD8 00DE", "Ω😀");
  CHECK(national.to_utf8(hex("2000 2020 0020"), /*trim=*/true) == "\u2000†");
  CHECK_FAILS(stored_as(national, "\uF7D8x"), bad_character, "half a code");
}

TEST_CASE("newline=nl exchanges the line ends of a mixed page") {
  Options options;
  options.set(option::newline, "nl");
  check_both_ways(*choose_charset(find_charset("939"), options), "15 0E 4562 0F 25", "␊日␤");
}

TEST_CASE("a letter takes the spelling that its page has") {
  CHECK(stored_as("037", "Rene\u0301e") == hex("D9 85 95 51 85"));
  CHECK(stored_as("930", "か\u3099") == stored_as("930", "が"));
  CHECK(stored_as("euc-kr", "\u1112\u1161\u11AB") == hex("C7D1"));
  CHECK(stored_as("1258", "e\u0323\u0302") == hex("EA F2"));
  CHECK(stored_as("1258", "a\u0306\u0301\u0300") == hex("E3 EC CC"));
  CHECK(stored_as("1255", "\uFB2A") == hex("F9 D1"));
  CHECK_FAILS(stored_as("037", "e\u0301e\u0328"), bad_character, "column 4 has");
  CHECK_FAILS(stored_as("037", "\u0301"), bad_character, "column 1 has");
  CHECK_FAILS(stored_as("037", "e\u0301\xFF"), bad_character, "column 3 has the byte 0xFF");
}

TEST_CASE("a letter that its page has as it is written stays so") {
  check_both_ways("utf-8", "65 CC81 C3A9", "e\u0301é");
  check_both_ways("1258", "61 EC E1 EA F2", "a\u0301áệ");
  check_both_ways("1255", "F9 D1 C8", "\u05E9\u05C1\u05B8");
  CHECK(stored_as("1258", "a\u0301e\u0302") == hex("61 EC EA"));
}

TEST_CASE("lines are as long as their bytes, however they arrive") {
  const auto longest_of = [](const std::string& page, const std::string& text) {
    RecordParser parser({.view = View::text, .charset = find_charset(page), .longest = 6},
                        RecordParser::Mode::checks);
    for (const Bytes& byte : pieces_of(as_bytes(text), 1)) parser.feed(byte);
    parser.finish();
    return parser.shape().longest;
  };
  CHECK(longest_of("037", "e\u0301e\u0301e\u0301e\u0301e\u0301e\u0301\n") == 6);
  CHECK(longest_of("euc-kr", "\u1112\u1161\u11AB\u1112\u1161\u11AB\u1112\u1161\u11AB") == 6);
  CHECK(longest_of("930", "日本\n") == 6);
  CHECK_FAILS(longest_of("930", "A日本\n"), too_long,
              "line 1 takes 7 bytes in code page 930 and the records hold 6");
  CHECK_FAILS(longest_of("utf-8", "ABCDEFGH"), too_long,
              "line 1 has 7 characters or more and the records hold 6 bytes");
}

TEST_CASE("long codes and their shifts are printable, and stray bytes are not") {
  CHECK(find_charset("930")->count_unprintable(hex("0E 4562 0F 0E 0F 0E 4566")) == 0);
  CHECK(find_charset("930")->count_unprintable(hex("00 12 0F 0E 01")) == 4);
  CHECK(find_charset("932")->count_unprintable(hex("93FA 8790 93")) == 1);
  CHECK(find_charset("utf-8")->count_unprintable(hex("EFBBBF C3A9 C285 FF")) == 3);
}

TEST_CASE("a key is named by its text in any script") {
  const auto check_name = [](const std::string& page, const char* digits, const std::string& name) {
    const Bytes key = hex(digits);
    CHECK(name_of_key(key, *find_charset(page)) == name);
    CHECK(key_of_name(name, key.size(), *find_charset(page)) == key);
  };
  check_name("930", "4B 0E 4562 0F 61 4B 40", "%2E日%2F.");
  check_name("930", "0E 4562", "%0E%45%62");
  check_name("utf-8", "C3A9 E697A5 20", "é日");
  check_name("utf-8", "E2908A", "%E2%90%8A");
  check_name("1140", "9F F1", "€1");
  CHECK(key_of_name("%9F%F1", 2, *find_charset("1140")) == hex("9F F1"));
  CHECK_FALSE(key_of_name("%C1%F1", 2, *find_charset("1140")));
  CHECK_FALSE(key_of_name("日本", 5, *find_charset("930")));
  CHECK_FALSE(key_of_name("\xFF", 1, *find_charset("930")));
}

}  // namespace
}  // namespace legacyfs::test
