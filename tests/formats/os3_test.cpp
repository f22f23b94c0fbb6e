#include "formats/systems/cards/punch_codes.h"
#include "tests/support/os3_packs.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

TEST_CASE("an OS/3 pack and its dump show libraries and records and partitions") {
  const Opened opened(GENERATE(sample_os3_pack(), sample_os3_dump()));
  CHECK(opened.names() == Names{"$Y$SRC", "CARDS", "CUSTOMER"});
  CHECK(opened.names("$Y$SRC") == Names{"PROG", "PROG~2", "PHASE00"});
  CHECK(opened.read("$Y$SRC/PROG") == numbered_lines(20));
  CHECK(format_time(opened.tree().resolve("$Y$SRC/PROG")->status().modified.tv_sec) ==
        "1978-03-21T14:05:00Z");
  CHECK(opened.read("$Y$SRC/PROG~2") == "         PROC  X\n");
  CHECK(opened.raw("$Y$SRC/PHASE00") == hex("90 00000000 13"));
  CHECK(opened.read("CARDS") == numbered_lines(120));
  CHECK(opened.names("CUSTOMER") == Names{"PARTITION1", "PARTITION2"});
  CHECK(opened.raw("CUSTOMER/PARTITION1").size() == 13 * 768);
  CHECK(opened.problems().empty());
}

TEST_CASE("OS/3 labels on a count-key-data pack are not taken for IBM's") {
  const Opened opened(sample_os3_keyed_pack());
  CHECK(opened.system() == "os3-pack");
  CHECK(opened.read("CARDS") == numbered_lines(30));
}

TEST_CASE("a library block with the wrong number and a lace that is no order are damage") {
  Bytes pack = sample_os3_pack();
  pack[os3_text_block(4) + 2] = 9;
  CHECK_FAILS(Opened(pack).read("$Y$SRC/PROG"), damaged, "block 4 carries the number 9");
  pack[42 * 256 + 43] = 0;
  CHECK_FAILS(Opened(pack).read("$Y$SRC"), damaged, "adjustment 0");
}

TEST_CASE("OS/3 printer control") {
  const Opened opened(hex("02C1 10C2 01C3 5240 17C4 00C5 01C6"),
                      "recfm=FB,lrecl=2,control=os3,view=print");
  CHECK(opened.read("image") == "A\n\nB\rC\n\n\nD\n\fF\n");
}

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

}  // namespace
}  // namespace legacyfs::test
