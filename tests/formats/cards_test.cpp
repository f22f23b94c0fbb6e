#include "formats/systems/cards/punch_codes.h"
#include "fs/volume/new_volume.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("punch codes are one to one and agree with the manual") {
  for (unsigned byte = 0; byte < 256; ++byte)
    REQUIRE(cards::byte_for(cards::punches_for(byte)) == byte);
  CHECK(cards::punches_for(0x00) == 0xB03);  // 12-0-9-8-1
  CHECK(cards::punches_for(0x01) == 0x901);
  CHECK(cards::punches_for(0x4B) == 0x842);  // the full stop is 12-8-3
  CHECK(cards::punches_for(0xE9) == 0x201);
}

TEST_CASE("card decks in each storage and mode") {
  const Bytes h16 = padded(hex("0090 0048"), 160);
  CHECK(Opened(h16 + padded(hex("0030 2042"), 160)).read("image") == "AK\n");
  CHECK(Opened(padded(hex("900480"), 120)).read("image") == "AK\n");
  CHECK(Opened(h16, "punch=binary").raw("image") == padded(hex("2400 1200"), 160));
  CHECK(Opened(h16, "punch=compressed").raw("image") == padded(hex("31 52"), 80));
  CHECK(Opened(asc("ONE\r\nTWO\r\n/*\r\n")).raw("image") == asc("ONE", 80) + asc("TWO", 80));
  CHECK_FAILS(Opened(padded(hex("0090 F0FF"), 160), "punch=ebcdic").read("image"), damaged,
              "column 2");
}

Bytes h16(const char* columns) { return padded(hex(columns), 160); }
Bytes h80(const char* columns) { return padded(hex(columns), 120); }

// / is 0-1, and * is 11-8-4.
const char* const end_h16 = "0030 2042";

Bytes punched(const Bytes& deck, const std::string& options, const std::string& content) {
  Opened opened(deck, "rw," + options);
  opened.write("image", content);
  return opened.image();
}

TEST_CASE("the first two columns make the end card and blank cards may follow it") {
  const Bytes a = h16("0090");
  const Bytes numbered = a + h16("0030 2042 0000 0010");
  const Bytes with_blanks = a + h16(end_h16) + h16("") + h16("");
  const Bytes text = asc("A\n/*", 74) + asc("00000020\n");
  for (const Bytes& deck : {numbered, with_blanks, text, asc("A\n/*\n\n  \n")}) {
    CHECK(Opened(deck).read("image") == "A\n");
    CHECK_THAT(Opened(deck).attribute("image", "note"), Contains("salvage"));
    CHECK_THAT(Opened(deck, "salvage").read("image"), Catch::StartsWith("A\n/*"));
  }
  CHECK(Opened(a + h16(end_h16) + a + h16("")).read("image") == "A\n/*\nA\n\n");
  CHECK_FAILS(Opened(asc("int a;\n/* the end */\n")), unsupported, "not a recognised");
}

TEST_CASE("cards are punched in each storage and code") {
  // A is 12-1, K is 11-2 and 1 is 1. ! is 11-8-2 in EBCDIC, and 12-8-7 in ASCII.
  CHECK(punched(h16(end_h16), "", "AK1!\n\n") ==
        h16("0090 0048 0010 2048") + h16("") + h16(end_h16));
  CHECK(punched(h80("300422"), "", "AK1!\n") == h80("900480100482") + h80("300422"));
  CHECK(punched(h16("3041"), "punch=ascii", "A!\n") == h16("0090 6080") + h16("3041"));
  CHECK(punched(h80("300422"), "punch=binary,view=raw,deck=h80",
                str(padded(hex("3F01 2A15"), 160))) == h80("FC1A95") + h80("300422"));
  CHECK(punched(h16("0090"), "punch=compressed,view=raw", str(padded(hex("31 52 88"), 80))) ==
        h16("0090 0048 3000"));
}

TEST_CASE("every byte is punched so that it reads back") {
  Bytes bytes(320);
  for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<uint8_t>(i);
  const std::string options = fmt::format("view=raw,deck={},punch={}", GENERATE("h16", "h80"),
                                          GENERATE("ebcdic", "ascii", "compressed"));
  CHECK(Opened(punched(Bytes(480), options, str(bytes)), options).raw("image") == bytes);
}

TEST_CASE("every column is punched in binary so that it reads back") {
  Bytes bytes(size_t{52} * 160);
  for (size_t rows = 0; rows < 4096; ++rows)
    put(bytes, 2 * rows, be(rows >> 6, 1) + be(rows & 63, 1));
  const std::string options = fmt::format("view=raw,punch=binary,deck={}", GENERATE("h16", "h80"));
  CHECK(Opened(punched(Bytes(480), options, str(bytes)), options).raw("image") == bytes);
}

TEST_CASE("punching keeps the cards that end the deck and adds one only where it must") {
  const Bytes a = h16("0090"), k = h16("0048"), end = h16(end_h16);
  const Bytes numbered_end = h16("0030 2042 0000 0010") + h16("");
  CHECK(punched(a + numbered_end, "", "K\n") == k + numbered_end);
  CHECK(punched(a, "", "K\n") == k);
  CHECK(punched(a, "", "K\n/*\n") == k + end + end);
  CHECK(punched(a, "", "") == end);
  CHECK(punched(a + h16("3041") + a, "punch=ascii", "K\n") == k + h16("3041") + a);
}

TEST_CASE("what a card cannot hold is refused") {
  const Bytes deck = h16("0090") + h16(end_h16);
  CHECK_FAILS(punched(deck, "", std::string(81, 'A') + "\n"), too_long, "81");
  CHECK_FAILS(punched(deck, "punch=binary,view=raw", str(padded(hex("0000 0040"), 160))),
              bad_record, "card 1, column 2");
  CHECK_FAILS(punched(deck, "punch=ascii,view=text", "A\n␝\n"), bad_record,
              "card 2 starts with GS");
  CHECK_FAILS(punched(h16("0190"), "deck=h16", "K\n"), not_permitted, "bits beside the punches");
  CHECK_FAILS(punched(h16("0090"), "", "\n"), not_permitted, "deck=h16");
  CHECK_FAILS(punched(asc("A\n/*\n"), "view=text", "A␊B\n"), bad_record, "line end");
}

TEST_CASE("a text deck keeps its line ends and its full cards") {
  CHECK(str(punched(asc("A\r\n/*\r\n"), "", "ONE\nTWO\n")) == "ONE\r\nTWO\r\n/*\r\n");
  const Bytes full = asc("A", 80) + asc("\n");
  CHECK(punched(full + full, "", "A\nA\nA\n") == full + full + full);
}

TEST_CASE("a text deck may have 96 columns or be of stubs") {
  const std::string line = std::string(96, 'W') + "\n";
  const Bytes deck = asc(line + "SHORT\n/*\n");
  CHECK(Opened(deck).raw("image") == asc(std::string(96, 'W')) + asc("SHORT", 96));
  CHECK_THAT(Opened(deck).attribute("image", "note"), Contains("96"));
  CHECK(Opened(asc(line + line)).read("image") == line + line);
  CHECK_FAILS(Opened(deck, "deck=text,lrecl=80").read("image"), damaged, "96 columns");
  CHECK(Opened(punched(deck, "", "A\n")).raw("image") == asc("A", 96));
  CHECK_FAILS(punched(deck, "", "W" + line), too_long, "97");
  CHECK(Opened(asc("A\n"), "deck=text,lrecl=51").raw("image") == asc("A", 51));
}

TEST_CASE("a new deck is its end card") {
  const Scratch scratch;
  const auto create = [&](const std::string& name, const std::string& options) {
    const auto image = std::make_shared<NewImage>(real_host(), scratch.path(name), false);
    create_volume(image, find_system("cards"), {}, options_of(options));
    image->publish();
    return scratch.read(name);
  };
  CHECK(create("a.h16", "") == h16(end_h16));
  CHECK(create("b", "deck=h80") == h80("300422"));
  CHECK(create("c.h16", "punch=ascii") == h16("3041"));
  CHECK(str(punched(create("d.jcl", ""), "", "A\n")) == "A\n/*\n");
  CHECK(Opened(create("e", "lrecl=96")).attribute("image", "lrecl") == "96");
  CHECK_FAILS(create("f.h80", "lrecl=96"), usage, "only a text deck");
}

}  // namespace
}  // namespace legacyfs::test
