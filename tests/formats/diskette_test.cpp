#include "tests/support/diskettes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("an exchange diskette reads alike flat and as ImageDisk") {
  const Opened opened(GENERATE(sample_diskette().flat, sample_diskette().imd()));
  CHECK(opened.names() == Names{"CARDS"});
  CHECK(opened.read("CARDS") == numbered_lines(30));
  CHECK(format_date(opened.tree().resolve("CARDS")->status().modified.tv_sec) == "1978-03-21");
  CHECK(Opened(sample_diskette().flat, "extent").raw("CARDS").size() == 52 * 128);
}

TEST_CASE("each diskette label has its own code and deleted ones are passed over") {
  DisketteImage diskette = sample_diskette();
  diskette.sector(0, 9, ebc("DDR1 OLD", 80))
      .sector(0, 20, asc(DisketteImage::file_label("TEXT", 5, 3001, 3001, 3002)))
      .sector(3, 1, asc("HELLO WORLD"));
  CHECK(Opened(diskette.flat).names() == Names{"CARDS", "TEXT"});
  CHECK(Opened(diskette.flat).read("TEXT") == "HELLO\n");
}

TEST_CASE("a missing or bad sector fails only the reads that touch it") {
  const Bytes image =
      sample_diskette().imd({{DisketteImage::number_of(1, 30), GENERATE(-1, 0, 5)}});
  CHECK_FAILS(Opened(image).read("CARDS"), damaged, "cylinder 2 head 0 sector 4");
  CHECK_THAT(Opened(image, "salvage").read("CARDS"), Catch::StartsWith(numbered_lines(29)));
}

TEST_CASE("a sector marked as deleted is no record") {
  DisketteImage diskette = sample_diskette();
  diskette.sector(1, 2, ebc("D"));
  CHECK_THAT(Opened(diskette.imd({{DisketteImage::number_of(1, 2), 3}})).read("CARDS"),
             Catch::StartsWith("LINE 1\nLINE 3\n"));
}

TEST_CASE("blocked and spanned and variable records on a diskette") {
  DisketteImage diskette = sample_diskette();
  const Bytes cards = numbered_cards(3, 3)[0];
  diskette
      .sector(0, 9,
              ebc(DisketteImage::file_label("SPANNED", 128, 3001, 3026, 3003,
                                            {{27, "R"}, {43, "E"}, {53, "008000016"}})))
      .sector(3, 1, cards)
      .sector(0, 10, ebc(DisketteImage::file_label("VARIABLE", 128, 4001, 4026, 4002)))
      .sector(4, 1, hex("0007FFFF") + ebc("ONE"));
  CHECK(Opened(diskette.flat).read("SPANNED") == numbered_lines(3));
  CHECK(Opened(diskette.flat, "recfm=V").read("VARIABLE") == "ONE\n");
}

}  // namespace
}  // namespace legacyfs::test
